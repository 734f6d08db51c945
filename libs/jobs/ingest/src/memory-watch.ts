const SAMPLES_A_WINDOW = 6;
const WINDOWS = 30;
const GROWTH_FACTOR = 1.5;

/** Tells a leak from the collector's ups and downs: it looks at the lowest use in each of many windows. */
export class MemoryWatch {
  private readonly floors: number[] = [];
  private samples = 0;

  /** Gives a warning when the floor has risen steadily, and by half, over all the windows. */
  observe(residentBytes: number): string | undefined {
    const { floors } = this;
    if (this.samples++ % SAMPLES_A_WINDOW === 0) floors.push(residentBytes);
    floors[floors.length - 1] = Math.min(floors[floors.length - 1], residentBytes);
    if (floors.length > WINDOWS) floors.shift();
    const [first, last] = [floors[0], floors[floors.length - 1]];
    const rises = floors.filter((floor, index) => floor > floors[index - 1]).length;
    if (floors.length < WINDOWS || rises < 0.75 * WINDOWS || last < GROWTH_FACTOR * first) return undefined;
    return `memory has grown steadily from ${Math.round(first / 2 ** 20)} MB to ${Math.round(last / 2 ** 20)} MB`;
  }
}
