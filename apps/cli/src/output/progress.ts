const BAR_WIDTH = 30;

/** A bar on standard error, if that is a terminal. */
export class ProgressBar {
  private readonly startedMs = performance.now();

  private toldTenths = 0;

  /** Off a terminal, `tell` hears of each tenth instead. */
  constructor(
    private readonly label: string,
    private readonly tell?: (percent: number) => void,
  ) {
    this.show(0);
  }

  show(fraction: number): void {
    const done = Math.min(1, Math.max(0, fraction));
    if (!process.stderr.isTTY && Math.floor(10 * done) > this.toldTenths) {
      this.toldTenths = Math.floor(10 * done);
      this.tell?.(10 * this.toldTenths);
    }
    const bar = '█'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const secondsLeft = ((performance.now() - this.startedMs) / 1000) * (1 / done - 1);
    const estimate = done > 0.02 && done < 1 ? `  ${Math.ceil(secondsLeft)} s left` : '';
    this.draw(`${this.label} ${bar} ${Math.floor(done * 100)}%${estimate}`);
  }

  clear(): void {
    this.draw('');
  }

  private draw(text: string): void {
    if (process.stderr.isTTY) process.stderr.write(`\r${text}\x1b[K`);
  }
}
