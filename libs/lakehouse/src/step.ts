import { commit, isIcebergError, type Change, type Properties, type Table } from '@tickberg/iceberg';
import { recordTally, Tally } from './counts';
import { carryForeignChange, OWN_SUMMARY } from './foreign-change';
import { refuseNewerFormat } from './format-version';

/** One piece of a job's work on one table. */
export interface Step extends Omit<Change, 'properties'> {
  readonly tally?: Tally;
  /** Positions and the like. The step is void if a rival has changed any of these properties since `base`. */
  readonly state?: Properties;
}

/** Commits data, counts and state at once. Undefined means that a rival won: start again from the table as it is. */
export async function commitStep(base: Table, step: Step): Promise<Table | undefined> {
  const { tally = new Tally(), state = {}, ...change } = step;
  try {
    return await commit(base, (current) => {
      refuseNewerFormat(current);
      if (Object.keys(state).some((key) => current.property(key) !== base.property(key))) return undefined;
      const { summary, properties } = recordTally(current, tally);
      return {
        ...change,
        summary: { ...change.summary, ...OWN_SUMMARY, ...summary },
        properties: { ...properties, ...carryForeignChange(current), ...state },
      };
    });
  } catch (error) {
    if (isIcebergError(error, 'conflict')) return undefined;
    throw error;
  }
}
