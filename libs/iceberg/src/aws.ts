export { clientConfig } from './aws/client-config';
export { awsProblem, isAwsError, type AwsCall } from './aws/problem';
