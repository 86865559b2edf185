import { NO_LINK, type QueuedEvent } from './entry';

/** A referrer, or the rest of what is known of a visitor. Storing it gives it its `id`. */
export interface Name {
  text: string;
  id: number;
}

/** What a link's clicks have in common until it is changed. Storing it gives it its `id`. */
export interface Target extends Pick<QueuedEvent, 'stamp' | 'userId' | 'details' | 'destination'> {
  urlId: number;
  id: number;
}

/** A click whose texts are shared with others. */
export interface Click {
  /** Milliseconds since the epoch. */
  at: number;
  target: Target;
  profile: Name;
  /** Null for a bot, as is `person`. */
  referrer: Name | null;
  person: number | null;
}

const MOST_ENTRIES = 30_000;
/** Short, as an import that gives a deleted user's id out again changes that user's targets. */
const LIFETIME_MS = 30_000;

/** Keeps each text of many clicks once, so that it is looked up in the database once. */
export class Dictionary {
  /** Those that are not stored yet. */
  names: Name[] = [];
  targets: Target[] = [];
  /** How many others it has, with their ids. */
  stored = 0;
  private readonly madeAt = performance.now();
  private readonly referrers = new Map<string, Name>();
  private readonly profiles = new Map<string, Map<string, Name>>();
  private readonly byLink = new Map<number, Target[]>();

  /** Whether the next batch should have a new one. */
  get isSpent(): boolean {
    return this.stored > MOST_ENTRIES || performance.now() - this.madeAt > LIFETIME_MS;
  }

  /** For when the transaction that gave its entries their ids has committed. */
  markStored(): void {
    this.stored += this.names.length + this.targets.length;
    [this.names, this.targets] = [[], []];
  }

  clickOf(event: QueuedEvent, visitor: string): Click {
    // A person's line starts with the referrer, and a bot's is one word.
    const cut = visitor.indexOf('\t');
    return {
      at: event.at,
      target: this.targetOf(event),
      profile: this.profileOf(visitor.slice(cut + 1), event.via ?? 'link'),
      referrer: cut < 0 ? null : this.nameIn(this.referrers, visitor.slice(0, cut), ''),
      // Where nothing tells people apart, each click is taken for another person.
      person: cut < 0 ? null : (event.person ?? (Math.random() * 2 ** 32) | 0),
    };
  }

  private profileOf(traits: string, via: string): Name {
    let profiles = this.profiles.get(via);
    if (!profiles) this.profiles.set(via, (profiles = new Map<string, Name>()));
    return this.nameIn(profiles, traits, via);
  }

  private nameIn(known: Map<string, Name>, text: string, via: string): Name {
    let name = known.get(text);
    if (!name) {
      known.set(text, (name = { text: via ? `${text}\tv:${via}` : text, id: 0 }));
      this.names.push(name);
    }
    return name;
  }

  private targetOf({ urlId, stamp, userId, details, destination }: QueuedEvent): Target {
    const link = urlId ?? NO_LINK;
    let targets = this.byLink.get(link);
    if (!targets) this.byLink.set(link, (targets = []));
    let target = targets.find(
      (each) =>
        each.stamp === stamp &&
        each.details === details &&
        each.destination === destination &&
        each.userId === userId,
    );
    if (!target) {
      targets.push((target = { urlId: link, stamp, userId, details, destination, id: 0 }));
      this.targets.push(target);
    }
    return target;
  }
}
