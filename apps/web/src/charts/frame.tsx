import { createChart, CrosshairMode, type IChartApi, type UTCTimestamp } from 'lightweight-charts';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useStore } from '../state/store';
import { colour, theme } from '../state/theme';
import { timeText } from '../text';

/** Older rows are asked for when the view comes this near the first. */
const NEAR_START_BARS = 30;
const STEP_BARS = 10;
const ZOOM = 1.25;

interface Props<Data> {
  readonly label: string;
  readonly data: Data;
  /** Adds the series, and gives what draws the data on them. */
  readonly setUp: (chart: IChartApi) => (data: Data) => void;
  readonly onNearStart: () => void;
  /** With the time under the pointer, in seconds. */
  readonly onPoint: (seconds: number | undefined) => void;
}

export function secondsOf(time: string): UTCTimestamp {
  return (Date.parse(time) / 1000) as UTCTimestamp;
}

/** A chart in the page's colours, which the keyboard can move and zoom. */
export function ChartFrame<Data>(props: Props<Data>): VNode {
  const element = useRef<HTMLDivElement>(null);
  const made = useRef<{ chart: IChartApi; draw: (data: Data) => void }>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    if (element.current === null) return;
    const chart = createChart(element.current, {
      autoSize: true,
      crosshair: { mode: CrosshairMode.Normal },
      // The footer has the credit. The logo would need inline styles, which the page's policy forbids.
      layout: { attributionLogo: false, fontFamily: getComputedStyle(document.body).fontFamily },
      timeScale: { timeVisible: true, rightOffset: 4, barSpacing: innerWidth < 640 ? 5 : 8 },
      // On a phone, a drag up or down is for the page.
      handleScroll: { vertTouchDrag: false },
      localization: {
        locale: 'en',
        timeFormatter: (seconds: number) => timeText(new Date(1000 * seconds).toISOString(), 'minute'),
      },
    });
    made.current = { chart, draw: props.setUp(chart) };
    chart.timeScale().subscribeVisibleLogicalRangeChange((range) => {
      if (range !== null && range.from < NEAR_START_BARS) latest.current.onNearStart();
    });
    chart.subscribeCrosshairMove(({ time }) => latest.current.onPoint(time as number | undefined));
    return () => chart.remove();
  }, []);

  const themeName = useStore(theme);
  useLayoutEffect(() => {
    const lines = { color: colour('grid') };
    const border = { borderColor: colour('line') };
    made.current?.chart.applyOptions({
      layout: { background: { color: colour('surface') }, textColor: colour('muted') },
      grid: { vertLines: lines, horzLines: lines },
      rightPriceScale: border,
      timeScale: border,
    });
    made.current?.draw(props.data);
  }, [props.data, themeName]);

  const move = (event: KeyboardEvent): void => {
    const scale = made.current?.chart.timeScale();
    if (scale === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    const scroll = (bars: number): void => scale.scrollToPosition(scale.scrollPosition() + bars, false);
    const zoom = (factor: number): void =>
      scale.applyOptions({ barSpacing: scale.options().barSpacing * factor });
    const bars = event.shiftKey ? 10 * STEP_BARS : STEP_BARS;
    if (event.key === 'ArrowLeft') scroll(-bars);
    else if (event.key === 'ArrowRight') scroll(bars);
    else if (event.key === '+' || event.key === '=') zoom(ZOOM);
    else if (event.key === '-') zoom(1 / ZOOM);
    else if (event.key === 'End') scale.scrollToRealTime();
    else return;
    event.preventDefault();
  };
  const label = `${props.label}. The arrow keys scroll, plus and minus zoom, and End goes to the present.`;
  return (
    <div ref={element} class="chart" tabIndex={0} role="application" aria-label={label} onKeyDown={move} />
  );
}
