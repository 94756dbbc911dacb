// Times and numbers as a planner reads them. Dates are the plant's wall clock, so all is in UTC.

const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const BRIEF = new Intl.DateTimeFormat("en-GB", {
  ...{ weekday: "short", day: "numeric", month: "short" },
  ...{ hour: "2-digit", minute: "2-digit", timeZone: "UTC" },
});

export const number = (value) => NUMBER.format(value);
export const percent = (share) => `${Math.round(100 * share)}%`;
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** `timeOfDay` and `storedAt` format when something was stored, in the browser's time zone. */
export const timeOfDay = (text) => new Date(text).toLocaleTimeString("en-GB", { timeStyle: "short" });
export const storedAt = (text) =>
  new Date(text).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function some(names, most = 6) {
  const more = names.length > most ? ` and ${number(names.length - most)} more` : "";
  return names.slice(0, most).join(", ") + more;
}

export class Clock {
  constructor(layout) {
    this.start = layout.start;
    this.seconds = layout.unit_seconds;
    this.hasDates = layout.start !== null;
  }

  date(time) {
    return new Date(1000 * Math.round(this.start + time * this.seconds));
  }

  /** A time in the form that a date input and the server take. */
  value(time) {
    return this.hasDates ? this.date(time).toISOString().slice(0, 16) : String(time);
  }

  /** The time that a value of an input stands for. */
  time(value) {
    return this.hasDates ? (Date.parse(`${value}Z`) / 1000 - this.start) / this.seconds : Number(value);
  }

  moment(time) {
    const date = this.hasDates && this.date(time);
    if (!date || !(date.getUTCFullYear() < 10_000)) return number(time);
    const text = date.toISOString().slice(0, date.getUTCSeconds() ? 19 : 16);
    return `${DAYS[date.getUTCDay()]} ${text.replace("T", " ")}`;
  }

  /** A short date for a narrow column, as in Fri 5 Mar 16:00. */
  brief(time) {
    const date = this.hasDates && this.date(time);
    return date && date.getUTCFullYear() < 10_000 ? BRIEF.format(date).replaceAll(",", "") : number(time);
  }

  /** A span as text. An end on the same day shows only its time of day. */
  span(start, end) {
    const [first, last] = [this.moment(start), this.moment(end)];
    const day = this.hasDates ? first.slice(0, first.lastIndexOf(" ") + 1) : "";
    return `${first} to ${last.startsWith(day) ? last.slice(day.length) : last}`;
  }

  /** A duration in its two largest units, such as 2 d 5 h. */
  length(time) {
    if (!this.seconds || !time) return number(time);
    let left = Math.abs(time) * this.seconds;
    if (left < 60) return `${number(left)} s`;
    left = Math.round(left);
    const parts = [
      ["d", 86400],
      ["h", 3600],
      ["min", 60],
      ["s", 1],
    ].map(([name, size]) => {
      const amount = Math.floor(left / size);
      left -= amount * size;
      return amount ? `${amount} ${name}` : "";
    });
    const first = parts.findIndex(Boolean);
    return parts
      .slice(first, first + 2)
      .join(" ")
      .trim();
  }
}
