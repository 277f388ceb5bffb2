// Made-up mail, the same in every run.

const WORDS =
  `about account after agenda agreed already answer anyone approve April around attached because before
  between budget café calendar change check client colleague comments confirm contract copy could customer deadline
  decide delivery design details discuss document during early estimate everyone expect feedback figures final follow
  forward Friday further happy however idea include invoice issue January later launch letter little manager meeting
  Monday month morning needs next notes number offer office option order other payment people perhaps planning please
  possible prepare price problem project proposal quarter question rather ready reason receive release remind report
  request résumé review room schedule second send shipping should signed since small soon start summary supplier
  support team thanks think through Thursday today together tomorrow travel until update version visit waiting week
  whether without workshop would write yesterday Zürich a and are as at be but by can for from have I if in is it not
  of on or our so that the the the this to to we will with you your`.split(/\s+/);
const TOPICS = [
  "Budget",
  "Agenda",
  "Invoice",
  "Travel plans",
  "Contract",
  "Release notes",
  "Workshop",
];
const FIRST_NAMES = ["Amara", "Bruno", "Chen", "Dagny", "Emeka", "Farah", "Gustav", "Hana", "Inès"];
const LAST_NAMES = ["Okafor", "Meyer", "Tanaka", "Silva", "Novak", "Haddad", "Larsen", "Moreau"];
const LINE_CHARS = 68;

export class Writer {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1);
  }

  /** A linear congruential generator, of which only the high bits are used. */
  below(limit: number): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * limit);
  }

  subject(): string {
    return `${this.#pick(["", "", "Re: ", "Fwd: "])}${this.#pick(TOPICS)}: ${this.#words(15 + this.below(25))}`;
  }

  body(bytes: number): string {
    let text = this.line();
    while (Buffer.byteLength(text) < bytes) text += `\n${this.line()}`;
    return text;
  }

  line(): string {
    return this.#words(LINE_CHARS);
  }

  person(): { address: string; label: string } {
    const last = this.#pick(LAST_NAMES);
    return {
      address: `${last.toLowerCase()}${this.below(100)}@example.net`,
      label: `${this.#pick(FIRST_NAMES)} ${last}`,
    };
  }

  #words(chars: number): string {
    let text = this.#pick(WORDS);
    while (text.length < chars) text += ` ${this.#pick(WORDS)}`;
    return text;
  }

  #pick(choices: string[]): string {
    return choices[this.below(choices.length)] ?? "";
  }
}
