export { awsRefusal, callOf, MOTO, strictMoto, useAws, type Call } from './aws';
export { forward, standIn, type Answer, type Seen } from './stand-in';
