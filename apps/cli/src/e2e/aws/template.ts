import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

export const TEMPLATE_PATH: string = join(__dirname, '../../../../../infra/aws/tickberg.yaml');
export const ACCOUNT = '123456789012';

interface Statement {
  readonly Action: readonly string[];
  readonly Resource: readonly string[];
  readonly Condition?: { readonly StringEquals: Readonly<Record<string, string>> };
}

interface Properties {
  readonly PolicyDocument?: { readonly Statement: readonly Statement[] };
  readonly RoleName?: string;
  readonly ContainerDefinitions?: readonly {
    readonly Environment: readonly { Name: string; Value: string }[];
  }[];
}

type Resources = Record<string, { readonly Properties: Properties }>;

/** A request, as IAM sees it. */
export interface Need {
  readonly action: string;
  /** It must be allowed on each. */
  readonly resources: readonly string[];
  readonly context?: Readonly<Record<string, string | undefined>>;
}

/** The CloudFormation template, as a stack of this name would have it. The name is also its bucket's and its table's. */
export class Template {
  readonly resources: Resources;
  readonly jobs: readonly string[];
  /** Of every job's container. */
  readonly environment: Readonly<Record<string, string>>;

  constructor(name: string, parameters: Readonly<Record<string, string>>) {
    const values: Partial<Record<string, string>> = {
      'AWS::Partition': 'aws',
      'AWS::Region': 'us-east-1',
      'AWS::AccountId': ACCOUNT,
      'AWS::StackName': name,
      Bucket: name,
      'Bucket.Arn': `arn:aws:s3:::${name}`,
      AlertTable: name,
      'AlertTable.Arn': `arn:aws:dynamodb:us-east-1:${ACCOUNT}:table/${name}`,
      ...parameters,
    };
    const valueOf = (key: string): string => values[key] ?? key;
    const customTags = [
      { tag: '!Ref', resolve: valueOf },
      {
        tag: '!Sub',
        resolve: (text: string) => text.replace(/\$\{(.+?)\}/g, (_, key: string) => valueOf(key)),
      },
    ];
    // The other functions play no part here, and are read as plain values.
    const template = parse(readFileSync(TEMPLATE_PATH, 'utf8'), { customTags, logLevel: 'error' }) as {
      Resources: Resources & { 'Fn::ForEach::Jobs': [string, string[], Resources] };
    };
    const [, jobs, ofJob] = template.Resources['Fn::ForEach::Jobs'];
    const variables = ofJob['${Job}Task'].Properties.ContainerDefinitions?.[0].Environment ?? [];
    this.resources = template.Resources;
    this.jobs = jobs;
    this.environment = Object.fromEntries(variables.map(({ Name, Value }) => [Name, Value]));
  }

  /** Those of the job's own policy, or with no job those that all have. */
  statementsOf(job?: string): readonly Statement[] {
    const policy =
      job === undefined
        ? this.resources.EveryJobPolicy
        : Object.values(this.resources).find(({ Properties }) => Properties?.RoleName === `${job}Role`);
    return policy?.Properties.PolicyDocument?.Statement ?? [];
  }

  allows(job: string, { action, resources, context = {} }: Need): boolean {
    const patterns = [...this.statementsOf(), ...this.statementsOf(job)]
      .filter(({ Action }) => Action.includes(action))
      .filter(({ Condition }) =>
        Object.entries(Condition?.StringEquals ?? {}).every(([key, value]) => context[key] === value),
      )
      .flatMap(({ Resource }) => Resource.map((pattern) => new RegExp(`^${pattern.replaceAll('*', '.*')}$`)));
    return resources.every((resource) => patterns.some((pattern) => pattern.test(resource)));
  }
}
