AWSTemplateFormatVersion: '2010-09-09'
Transform: AWS::LanguageExtensions
Description: tickberg on Kinesis, S3, Glue, DynamoDB and CloudWatch, with a Fargate service for each job.

Parameters:
  ImageRepository:
    Type: String
    Description: An ECR repository's URI. It holds an image for each job, tagged <job>-<ImageVersion>.
  ImageVersion:
    Type: String
    Default: '1'
  VpcId:
    Type: AWS::EC2::VPC::Id
  SubnetIds:
    Type: List<AWS::EC2::Subnet::Id>
    Description: They must reach the venues and AWS.
  AssignPublicIp:
    Type: String
    AllowedValues: [ENABLED, DISABLED]
    Default: ENABLED
    Description: DISABLED in subnets behind a NAT gateway. No port is open either way.
  BinanceSymbols:
    Type: String
    Default: ''
    Description: Such as BTCUSDT,ETHUSDT. A venue with no symbols gets no stream.
  KrakenSymbols:
    Type: String
    Default: ''
    Description: Such as BTC/USD,ETH/USD.
  CoinbaseSymbols:
    Type: String
    Default: ''
    Description: Such as BTC-USD,ETH-USD.
  ShardCount:
    Type: Number
    MinValue: 1
    Default: 1
    Description: For each stream. A shard takes 1,000 frames a second.
  RetentionHours:
    Type: Number
    MinValue: 24
    MaxValue: 8760
    Default: 24
    Description: How long bronze can be away and lose nothing.
  Namespace:
    Type: String
    AllowedPattern: '[a-z_][a-z0-9_]*'
    Default: market_data
  SignalsNamespace:
    Type: String
    AllowedPattern: '[a-z_][a-z0-9_]*'
    Default: crypto_pulse

Rules:
  SomeMarket:
    Assertions:
      - AssertDescription: Give symbols for at least one venue.
        Assert: !Or
          - !Not [!Equals [!Ref BinanceSymbols, '']]
          - !Not [!Equals [!Ref KrakenSymbols, '']]
          - !Not [!Equals [!Ref CoinbaseSymbols, '']]

Conditions:
  CapturesBinance: !Not [!Equals [!Ref BinanceSymbols, '']]
  CapturesKraken: !Not [!Equals [!Ref KrakenSymbols, '']]
  CapturesCoinbase: !Not [!Equals [!Ref CoinbaseSymbols, '']]

Resources:
  BinanceStream:
    Type: AWS::Kinesis::Stream
    Condition: CapturesBinance
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      Name: !Sub ${AWS::StackName}-trades-binance
      ShardCount: !Ref ShardCount
      RetentionPeriodHours: !Ref RetentionHours
      StreamEncryption: { EncryptionType: KMS, KeyId: alias/aws/kinesis }

  KrakenStream:
    Type: AWS::Kinesis::Stream
    Condition: CapturesKraken
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      Name: !Sub ${AWS::StackName}-trades-kraken
      ShardCount: !Ref ShardCount
      RetentionPeriodHours: !Ref RetentionHours
      StreamEncryption: { EncryptionType: KMS, KeyId: alias/aws/kinesis }

  CoinbaseStream:
    Type: AWS::Kinesis::Stream
    Condition: CapturesCoinbase
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      Name: !Sub ${AWS::StackName}-trades-coinbase
      ShardCount: !Ref ShardCount
      RetentionPeriodHours: !Ref RetentionHours
      StreamEncryption: { EncryptionType: KMS, KeyId: alias/aws/kinesis }

  # The tables outlive the stack: their files are in the bucket, and only the databases say which are current.
  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      PublicAccessBlockConfiguration:
        {
          BlockPublicAcls: true,
          BlockPublicPolicy: true,
          IgnorePublicAcls: true,
          RestrictPublicBuckets: true,
        }
      LifecycleConfiguration:
        Rules:
          - { Status: Enabled, AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 } }
          - { Status: Enabled, Prefix: dlq/, ExpirationInDays: 90 }
          - { Status: Enabled, Prefix: athena-results/, ExpirationInDays: 7 }

  Database:
    Type: AWS::Glue::Database
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseInput: { Name: !Ref Namespace, LocationUri: !Sub 's3://${Bucket}/${Namespace}' }

  SignalsDatabase:
    Type: AWS::Glue::Database
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseInput: { Name: !Ref SignalsNamespace, LocationUri: !Sub 's3://${Bucket}/${SignalsNamespace}' }

  WorkGroup:
    Type: AWS::Athena::WorkGroup
    Properties:
      Name: !Ref AWS::StackName
      RecursiveDeleteOption: true
      WorkGroupConfiguration:
        ResultConfiguration: { OutputLocation: !Sub 's3://${Bucket}/athena-results/' }

  AlertTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - { AttributeName: alert_id, AttributeType: S }
        - { AttributeName: alert_type, AttributeType: S }
        - { AttributeName: symbol, AttributeType: S }
        - { AttributeName: event_micros, AttributeType: 'N' }
      KeySchema: [{ AttributeName: alert_id, KeyType: HASH }]
      GlobalSecondaryIndexes:
        - IndexName: by_type
          KeySchema:
            [{ AttributeName: alert_type, KeyType: HASH }, { AttributeName: event_micros, KeyType: RANGE }]
          Projection: { ProjectionType: ALL }
        - IndexName: by_symbol
          KeySchema:
            [{ AttributeName: symbol, KeyType: HASH }, { AttributeName: event_micros, KeyType: RANGE }]
          Projection: { ProjectionType: ALL }
      TimeToLiveSpecification: { AttributeName: expires_at, Enabled: true }

  AlarmTopic:
    Type: AWS::SNS::Topic

  QualityAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Under 95% of the records passed validation. `tickberg quality` says which rules they broke.
      Namespace: CryptoPulse/Quality
      MetricName: QualityScore
      Dimensions: [{ Name: Lakehouse, Value: !Ref Namespace }]
      Statistic: Average
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: LessThanThreshold
      Threshold: 95
      TreatMissingData: missing
      AlarmActions: [!Ref AlarmTopic]

  Cluster:
    Type: AWS::ECS::Cluster

  Logs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      RetentionInDays: 30

  SecurityGroup:
    Type: AWS::EC2::SecurityGroup
    Properties:
      GroupDescription: The jobs connect outwards, and take no connections.
      VpcId: !Ref VpcId

  # For ECS itself, which pulls the images and ships the logs.
  ExecutionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement:
          [{ Effect: Allow, Principal: { Service: ecs-tasks.amazonaws.com }, Action: 'sts:AssumeRole' }]
      ManagedPolicyArns:
        - !Sub arn:${AWS::Partition}:iam::aws:policy/service-role/AmazonECSTaskExecutionRolePolicy

  Fn::ForEach::Jobs:
    - Job
    - [ingest, bronze, silver, gold, ohlcv, signals, maintenance]
    - ${Job}Role:
        Type: AWS::IAM::Role
        Properties:
          AssumeRolePolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Principal: { Service: ecs-tasks.amazonaws.com }
                Action: sts:AssumeRole
                Condition: { StringEquals: { 'aws:SourceAccount': !Ref AWS::AccountId } }
          ManagedPolicyArns: [!Ref EveryJobPolicy]

      ${Job}Task:
        Type: AWS::ECS::TaskDefinition
        Properties:
          RequiresCompatibilities: [FARGATE]
          NetworkMode: awsvpc
          Cpu: '256'
          Memory: '1024'
          ExecutionRoleArn: !GetAtt ExecutionRole.Arn
          TaskRoleArn: !GetAtt [{ 'Fn::Sub': '${Job}Role' }, Arn]
          ContainerDefinitions:
            - Name: !Ref Job
              Image: !Sub ${ImageRepository}:${Job}-${ImageVersion}
              Command: [--port, '8080']
              Environment:
                - { Name: AWS_REGION, Value: !Ref AWS::Region }
                - { Name: TICKBERG_WAREHOUSE, Value: !Sub 's3://${Bucket}' }
                - { Name: TICKBERG_CATALOG_TYPE, Value: glue }
                - { Name: TICKBERG_NAMESPACE, Value: !Ref Namespace }
                - { Name: TICKBERG_SIGNALS_NAMESPACE, Value: !Ref SignalsNamespace }
                - { Name: TICKBERG_KINESIS_STREAM, Value: !Sub '${AWS::StackName}-trades-{exchange}' }
                - { Name: TICKBERG_SIGNALS_DYNAMODB_TABLE, Value: !Ref AlertTable }
                - { Name: TICKBERG_CLOUDWATCH_ENABLED, Value: 'true' }
                - { Name: TICKBERG_DLQ_FILES, Value: 'true' }
                - { Name: TICKBERG_EXCHANGES_BINANCE_SYMBOLS, Value: !Ref BinanceSymbols }
                - { Name: TICKBERG_EXCHANGES_KRAKEN_SYMBOLS, Value: !Ref KrakenSymbols }
                - { Name: TICKBERG_EXCHANGES_COINBASE_SYMBOLS, Value: !Ref CoinbaseSymbols }
              HealthCheck:
                Command:
                  - CMD
                  - node
                  - -e
                  - "fetch('http://127.0.0.1:8080/health').then(({ ok }) => process.exit(ok ? 0 : 1))"
                Timeout: 15
                Retries: 10
                StartPeriod: 120
              LogConfiguration:
                LogDriver: awslogs
                Options:
                  awslogs-group: !Ref Logs
                  awslogs-region: !Ref AWS::Region
                  awslogs-stream-prefix: tickberg

      ${Job}Service:
        Type: AWS::ECS::Service
        DependsOn: [Database, SignalsDatabase]
        Properties:
          ServiceName: !Ref Job
          Cluster: !Ref Cluster
          TaskDefinition: !Ref { 'Fn::Sub': '${Job}Task' }
          LaunchType: FARGATE
          DesiredCount: 1
          DeploymentConfiguration:
            DeploymentCircuitBreaker: { Enable: true, Rollback: true }
          NetworkConfiguration:
            AwsvpcConfiguration:
              Subnets: !Ref SubnetIds
              SecurityGroups: [!Ref SecurityGroup]
              AssignPublicIp: !Ref AssignPublicIp

  # Glue wants an action allowed on the catalog, the database and the table. This allows the first two, and each job's
  # own policy adds the tables that it may change. Whichever job starts first makes the shared tables, empty.
  EveryJobPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [glue:GetDatabase, glue:GetTable, glue:GetTables, glue:CreateTable, glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:catalog
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:database/${Namespace}
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:database/${SignalsNamespace}
          - Effect: Allow
            Action: [glue:GetTable, glue:GetTables]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/*
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${SignalsNamespace}/*
          - Effect: Allow
            Action: [s3:GetObject]
            Resource: [!Sub '${Bucket.Arn}/${Namespace}/*', !Sub '${Bucket.Arn}/${SignalsNamespace}/*']
          # Without it, S3 calls a missing file forbidden.
          - Effect: Allow
            Action: [s3:ListBucket]
            Resource: [!Sub '${Bucket.Arn}']
          - Effect: Allow
            Action: [glue:CreateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/gold_*
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/silver_dlq_trades
          - Effect: Allow
            Action: [s3:PutObject]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/gold_*/metadata/00000-*
              - !Sub ${Bucket.Arn}/${Namespace}/silver_dlq_trades/metadata/00000-*

  ingestPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref ingestRole
      PolicyName: ingest
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [kinesis:DescribeStreamSummary, kinesis:PutRecords]
            Resource:
              - !Sub arn:${AWS::Partition}:kinesis:${AWS::Region}:${AWS::AccountId}:stream/${AWS::StackName}-trades-*
          # It marks the gaps that it cannot fill.
          - Effect: Allow
            Action: [glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/gold_trade_gaps
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/gold_trade_gaps/*

  bronzePolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref bronzeRole
      PolicyName: bronze
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action:
              [
                kinesis:DescribeStreamSummary,
                kinesis:ListShards,
                kinesis:GetShardIterator,
                kinesis:GetRecords,
              ]
            Resource:
              - !Sub arn:${AWS::Partition}:kinesis:${AWS::Region}:${AWS::AccountId}:stream/${AWS::StackName}-trades-*
          - Effect: Allow
            Action: [glue:CreateTable, glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/bronze_*
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/bronze_*

  silverPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref silverRole
      PolicyName: silver
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [glue:CreateTable, glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/silver_*
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/silver_*

  goldPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref goldRole
      PolicyName: gold
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/gold_crypto_trades
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/gold_trade_gaps
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/silver_dlq_trades
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/gold_crypto_trades/*
              - !Sub ${Bucket.Arn}/${Namespace}/gold_trade_gaps/*
              - !Sub ${Bucket.Arn}/${Namespace}/silver_dlq_trades/*
          # It deletes a file that it has merged into another before committing it.
          - Effect: Allow
            Action: [s3:DeleteObject]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/gold_crypto_trades/data/*

  ohlcvPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref ohlcvRole
      PolicyName: ohlcv
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/gold_ohlcv_*
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/gold_ohlcv_*

  signalsPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref signalsRole
      PolicyName: signals
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [glue:CreateTable, glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${SignalsNamespace}/*
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/${SignalsNamespace}/*
          - Effect: Allow
            Action: [dynamodb:PutItem]
            Resource:
              - !Sub ${AlertTable.Arn}

  maintenancePolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref maintenanceRole
      PolicyName: maintenance
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [glue:UpdateTable]
            Resource:
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Namespace}/*
              - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${SignalsNamespace}/*
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObject]
            Resource:
              - !Sub ${Bucket.Arn}/${Namespace}/*
              - !Sub ${Bucket.Arn}/${SignalsNamespace}/*
          - Effect: Allow
            Action: [s3:PutObject, s3:AbortMultipartUpload]
            Resource:
              - !Sub ${Bucket.Arn}/dlq/*
          - Effect: Allow
            Action: [cloudwatch:PutMetricData]
            Resource: ['*']
            Condition: { StringEquals: { 'cloudwatch:namespace': CryptoPulse/Quality } }

Outputs:
  Warehouse: { Value: !Sub 's3://${Bucket}' }
  AlertTable: { Value: !Ref AlertTable }
  AlarmTopic: { Value: !Ref AlarmTopic }
  Cluster: { Value: !Ref Cluster }
  Logs: { Value: !Ref Logs }
