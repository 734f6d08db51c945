import {
  CloudWatchClient,
  PutMetricDataCommand,
  type Dimension,
  type MetricDatum,
} from '@aws-sdk/client-cloudwatch';
import { awsProblem, clientConfig } from '@tickberg/iceberg/aws';
import { TickbergError } from '@tickberg/schema';
import type { QualityTotals, SendMetrics } from './quality-metrics';

const NAMESPACE = 'CryptoPulse/Quality';
const CALL = {
  action: 'cloudwatch:PutMetricData',
  resource: `the CloudWatch namespace ${NAMESPACE}`,
  setting: 'cloudwatch.enabled',
};

/** Each venue's metrics, and those of all together, since an alarm cannot add up dimensions. */
export function cloudWatchSender(lakehouseName: string): SendMetrics {
  const client = new CloudWatchClient(clientConfig());
  const lakehouse = { Name: 'Lakehouse', Value: lakehouseName };
  return async (venues) => {
    const sum = (key: keyof QualityTotals): number =>
      [...venues.values()].reduce((total, each) => total + each[key], 0);
    const data = [
      ...metricsOf({ passed: sum('passed'), failed: sum('failed'), late: sum('late') }, [lakehouse]),
      ...[...venues].flatMap(([Value, counts]) =>
        metricsOf(counts, [lakehouse, { Name: 'Exchange', Value }]),
      ),
    ];
    await client
      .send(new PutMetricDataCommand({ Namespace: NAMESPACE, MetricData: data }))
      .catch((error: unknown) => {
        throw new TickbergError(
          'unavailable',
          `${awsProblem(CALL, error)} The counts wait for it in their tables.`,
        );
      });
  };
}

function metricsOf({ passed, failed, late }: QualityTotals, Dimensions: Dimension[]): MetricDatum[] {
  const processed = passed + failed;
  const counts = {
    RecordsProcessed: processed,
    RecordsPassed: passed,
    RecordsFailed: failed,
    RecordsLate: late,
  };
  return [
    ...Object.entries(counts).map(([MetricName, Value]): MetricDatum => ({
      MetricName,
      Value,
      Unit: 'Count',
      Dimensions,
    })),
    { MetricName: 'QualityScore', Value: (100 * passed) / processed, Unit: 'Percent', Dimensions },
  ];
}
