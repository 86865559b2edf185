import countries from 'world-map-country-shapes';
import type { Stats } from '../api/types';
import { countOf, nameOfCountry } from '../parts/format';

interface Props {
  counts: Stats['countries'];
  /** The list beside the map does the same for the keyboard. */
  onChoose: (code: string) => void;
}

export function WorldMap({ counts, onChoose }: Props) {
  const clicks = new Map(counts.map((each) => [each.name, each.clicks]));
  const most = Math.max(...countries.map(({ id }) => clicks.get(id) ?? 0));
  return (
    <svg className="map" viewBox="60 20 1900 930" role="img" aria-label="Map of the countries">
      {countries.map(({ id, shape }) => {
        const count = clicks.get(id) ?? 0;
        // By the square root, or one large country would leave all others pale.
        const shade = count ? 0.25 + 0.75 * Math.sqrt(count / most) : undefined;
        return (
          <path
            key={id}
            d={shape}
            className={count ? 'visited' : undefined}
            fillOpacity={shade}
            onClick={count ? () => onChoose(id) : undefined}
          >
            <title>{`${nameOfCountry(id)}: ${countOf(count, 'click')}`}</title>
          </path>
        );
      })}
    </svg>
  );
}
