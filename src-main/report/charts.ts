import { html } from 'hono/html';
import { maximum } from '../model/base/statistics';
import { counted, formatDuration, formatRate, formatShare } from '../model/base/units';
import {
  BUDGET_COLOURS,
  NOTABLE_SHARE,
  slicesOf,
  labelOfStage,
  type Budget,
} from '../model/diagnosis/budget';
import type { Evidence } from '../model/diagnosis/finding';
import type { HostTracks, Span, StageBar, TaskBar, Timeline } from '../model/diagnosis/timeline';

/** The report's charts, as inline SVG. Each is drawn in a box 1,000 wide and stretched to the page. */

export type Markup = ReturnType<typeof html>;

const WIDTH = 1000;
const TICKS = 5;
/** An idle link or disk should look idle, not fill its chart with background noise. */
const LEAST_TOP_BYTES_PER_SEC = 1e6;

export function budgetBar(budget: Budget): Markup {
  const slices = slicesOf(budget).map(
    ({ part, label, ms, share }) =>
      html`<span
        style="flex:${share.toFixed(5)};background:${BUDGET_COLOURS[part]}"
        title="${label}: ${formatDuration(ms)}"
      ></span>`,
  );
  return html`<div class="bar">${slices}</div>`;
}

const key = (colour: string, text: string): Markup =>
  html`<li><i style="background:${colour}"></i>${text}</li>`;

export function budgetLegend(budget: Budget): Markup {
  const keys = slicesOf(budget)
    .filter(({ share }) => share >= NOTABLE_SHARE)
    .map(({ part, label, ms, share }) =>
      key(BUDGET_COLOURS[part], `${label} ${formatDuration(ms)} (${formatShare(share)})`),
    );
  return html`<ul class="legend">
    ${keys}
  </ul>`;
}

type Scale = (timeMs: number) => number;

export function chartRow(label: string, note: string, height: number, shapes: Markup[]): Markup {
  return html`<div class="track">
    <span title="${label}">${label} <small>${note}</small></span>
    <svg
      viewBox="0 0 ${WIDTH} ${height}"
      height="${height}"
      preserveAspectRatio="none"
      role="img"
      aria-label="${label} ${note}"
    >
      ${shapes}
    </svg>
  </div>`;
}

function lanes<Bar extends StageBar | TaskBar>(
  x: Scale,
  bars: Bar[],
  height: number,
  leastLanes: number,
  look: (bar: Bar) => { colour: string; title?: string },
): Markup[] {
  const pitch = height / Math.max(leastLanes, maximum(bars.map(({ lane }) => lane + 1)) || 1);
  return bars.map((bar) => {
    const { colour, title } = look(bar);
    const width = x(bar.toMs) - x(bar.fromMs);
    return html`<rect
      x="${x(bar.fromMs)}"
      y="${(bar.lane * pitch).toFixed(1)}"
      width="${Math.max(0.6, width > 3 ? width - 1 : width).toFixed(1)}"
      height="${(pitch > 3 ? pitch - 1 : pitch).toFixed(1)}"
      fill="var(--${bar.status === 'failed' ? 'critical' : colour})"
      >${title && html`<title>${title}</title>`}</rect
    >`;
  });
}

/** Each series lies on the ones before it. Time without a span stays empty. */
function stacked(x: Scale, spans: Span[], colours: string[], top: number, height: number): Markup[] {
  const y = (value: number): string => (height * (1 - Math.min(1, value / top))).toFixed(1);
  return colours.map((colour, index) => {
    const boxes = spans.flatMap(([fromMs, toMs, ...values]) => {
      const below = values.slice(0, index).reduce<number>((total, value) => total + (value ?? 0), 0);
      const value = values[index];
      return value ? `M${x(fromMs)} ${y(below)}V${y(below + value)}H${x(toMs)}V${y(below)}Z` : [];
    });
    return html`<path d="${boxes.join('')}" fill="var(--${colour})"></path>`;
  });
}

/** The first value as an area and the second as a line, with a limit if there is one. */
function twoWay(
  x: Scale,
  spans: Span[],
  colour: string,
  top: number,
  height: number,
  limit?: number,
): Markup[] {
  const y = (value: number): string => (height * (1 - value / top)).toFixed(1);
  const line = spans.map(([fromMs, toMs, , value], index) =>
    value === null || value === undefined
      ? ''
      : `${spans[index - 1]?.[1] === fromMs && index > 0 ? 'L' : 'M'}${x(fromMs)} ${y(value)}H${x(toMs)}`,
  );
  return [
    html`<g opacity="0.5">${stacked(x, spans, [colour], top, height)}</g>`,
    html`<path class="line" d="${line.join('').replace(/^L/, 'M')}" stroke="var(--${colour})"></path>`,
    ...(limit ? [html`<path class="line limit" d="M0 ${y(limit)}H${WIDTH}"></path>`] : []),
  ];
}

function group(title: string, keys: Markup[], rows: Markup[]): Markup | undefined {
  if (rows.length === 0) return undefined;
  return html`<div class="track">
      <b>${title}</b>
      <ul class="legend">
        ${keys}
      </ul>
    </div>
    ${rows}`;
}

const CPU_SERIES = ['user', 'sys', 'irq', 'steal', 'iowait'];

/** Stages, tasks and each node's resources on one time axis, with the best finding's evidence marked. */
export function timelineChart(timeline: Timeline, critical: Set<string>, marked?: Evidence): Markup {
  const { fromMs, toMs, stages, hosts } = timeline;
  const x: Scale = (timeMs) =>
    Number(Math.min(WIDTH, Math.max(0, (WIDTH * (timeMs - fromMs)) / (toMs - fromMs))).toFixed(1));
  const track = (label: string, note: string, height: number, shapes: Markup[]): Markup => {
    const mark =
      marked &&
      html`<rect
        class="marked"
        x="${x(marked.fromMs)}"
        width="${(x(marked.toMs) - x(marked.fromMs)).toFixed(1)}"
        height="${height}"
      ></rect>`;
    return chartRow(label, note, height, [...(mark ? [mark] : []), ...shapes]);
  };
  const nodes = hosts.flatMap(({ host, node }) => (node ? { host, ...node } : []));
  const topOf = (name: 'network' | 'disk'): number => {
    const values = nodes.flatMap((node) =>
      node[name].flatMap(([, , ...both]) => both.map((value) => value ?? 0)),
    );
    const limits = name === 'network' ? nodes.map((node) => node.networkCapacityBytesPerSec ?? 0) : [];
    return 1.1 * maximum([LEAST_TOP_BYTES_PER_SEC, ...values, ...limits]);
  };
  const [networkTop, diskTop] = [topOf('network'), topOf('disk')];

  const stageHeight = Math.min(120, 16 * (maximum(stages.map(({ lane }) => lane + 1)) || 1));
  const stageBars = lanes(x, stages, stageHeight, 1, (stage) => {
    const label = labelOfStage(stage);
    const title = `Stage ${label}, ${formatDuration(stage.toMs - stage.fromMs)}: ${stage.name}`;
    return { colour: critical.has(label) ? 'accent' : 'stage-odd', title };
  });
  function taskTrack({ host, slots, tasks, running = [] }: HostTracks): Markup {
    const height = Math.min(48, 14 * Math.max(1, slots));
    const shapes = tasks
      ? lanes(x, tasks, height, slots, ({ stageId }) => ({
          colour: stageId % 2 === 0 ? 'stage-even' : 'stage-odd',
        }))
      : stacked(x, running, ['stage-even'], slots, height);
    return track(host, counted(slots, 'slot'), height, shapes);
  }
  const ticks = Array.from(
    { length: TICKS + 1 },
    (_, tick) => html`<small>${tick === 0 ? '0' : formatDuration((tick * (toMs - fromMs)) / TICKS)}</small>`,
  );
  const inAndOut = (colour: string, first: string, second: string): Markup[] => [
    key(`var(--${colour})`, `area: ${first}, line: ${second}`),
  ];

  return html`<div class="track">
      <span></span>
      <div class="axis">${ticks}</div>
    </div>
    ${group('Stages', [key('var(--accent)', 'critical path'), key('var(--stage-odd)', 'other'), ...(marked ? [key('var(--marked)', 'evidence of the first finding')] : [])], [track('', counted(stages.length, 'stage'), stageHeight, stageBars)])}
    ${group('Tasks', [], hosts.filter(({ slots }) => slots > 0).map(taskTrack))}
    ${group(
      'CPU',
      CPU_SERIES.map((name) => key(`var(--${name})`, name)),
      nodes.map(({ host, cpu }) => track(host, '100%', 44, stacked(x, cpu, CPU_SERIES, 1, 44))),
    )}
    ${group(
      'Network',
      inAndOut('network', 'in', 'out; dashes: capacity'),
      nodes.map((node) =>
        track(
          node.host,
          formatRate(networkTop),
          36,
          twoWay(x, node.network, 'network', networkTop, 36, node.networkCapacityBytesPerSec),
        ),
      ),
    )}
    ${group(
      'Disk',
      inAndOut('disk', 'read', 'write'),
      nodes.map(({ host, disk }) =>
        track(host, formatRate(diskTop), 28, twoWay(x, disk, 'disk', diskTop, 28)),
      ),
    )}`;
}
