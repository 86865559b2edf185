import { countOf } from '../parts/format';

const [WIDTH, HEIGHT] = [70, 16];

/** Daily clicks, drawn by hand as the chart library is larger than the whole first screen. */
export function Sparkline({ clicks = [] }: { clicks?: number[] }) {
  const [most, step] = [Math.max(1, ...clicks), WIDTH / clicks.length];
  const label = `${countOf(
    clicks.reduce((sum, each) => sum + each, 0),
    'click',
  )} in the last ${clicks.length} days`;
  return (
    <svg
      className="sparkline"
      width={WIDTH}
      height={HEIGHT}
      role="img"
      aria-hidden={clicks.length === 0}
    >
      <title>{label}</title>
      {clicks.map((count, day) => {
        const height = 2 + ((HEIGHT - 2) * count) / most;
        return (
          <rect
            key={day}
            x={day * step}
            y={HEIGHT - height}
            width={step - 1.5}
            height={height}
            rx={1}
            opacity={count ? 1 : 0.25}
          />
        );
      })}
    </svg>
  );
}
