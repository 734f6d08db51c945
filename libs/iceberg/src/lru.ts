/** A cache that drops the least recently used entries once their weights pass its capacity. */
export class Lru<Item> {
  private readonly entries = new Map<string, { item: Item; weight: number }>();
  private weight = 0;

  constructor(private readonly capacity: number) {}

  get(key: string): Item | undefined {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.item;
  }

  set(key: string, item: Item, weight: number): void {
    this.delete(key);
    if (weight > this.capacity) return;
    this.entries.set(key, { item, weight });
    this.weight += weight;
    for (const oldest of this.entries.keys()) {
      if (this.weight <= this.capacity) break;
      this.delete(oldest);
    }
  }

  delete(key: string): void {
    this.weight -= this.entries.get(key)?.weight ?? 0;
    this.entries.delete(key);
  }
}
