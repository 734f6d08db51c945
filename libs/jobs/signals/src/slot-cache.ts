import { readFile, type FileTask } from '@tickberg/iceberg';
import type { TableView } from '@tickberg/lakehouse';
import { inWindows, SLOT_COLUMNS, SLOT_MICROS, slotsOf, type Slot } from './slots';

/** Longer than from one minute's score to the next, which needs the same hour. */
const GENERATION_MS = 75_000;
const SLOTS_A_GENERATION = 100_000;

/** The slots of gold's files that were asked for of late. A cache by size would fill up with files that are gone. */
export class SlotCache {
  private young = new Map<string, readonly Slot[]>();
  private old = new Map<string, readonly Slot[]>();
  private slotCount = 0;
  private bornMs = 0;

  /** One for each market and 30 seconds. Always give it views with the same filter. */
  async slotsOf({ table, filter }: TableView, task: FileTask): Promise<readonly Slot[]> {
    const known = this.young.get(task.key);
    if (known !== undefined) return known;
    let slots = this.old.get(task.key);
    if (slots === undefined) {
      const parts: Slot[][] = [];
      for await (const batch of readFile(table, task, { columns: SLOT_COLUMNS, filter }))
        parts.push(slotsOf(batch));
      slots = inWindows(parts.flat(), SLOT_MICROS);
    }
    const nowMs = table.warehouse.nowMs();
    if (this.slotCount > SLOTS_A_GENERATION || nowMs - this.bornMs > GENERATION_MS)
      [this.old, this.young, this.slotCount, this.bornMs] = [
        this.young,
        new Map<string, readonly Slot[]>(),
        0,
        nowMs,
      ];
    this.young.set(task.key, slots);
    this.slotCount += slots.length;
    return slots;
  }
}
