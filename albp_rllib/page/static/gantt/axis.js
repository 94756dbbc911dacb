// The ticks of the time axis.

import { number } from "../words.js";

const PIXELS_A_TICK = 96;
const [HOUR, DAY] = [3600, 86400];
const STEPS = [
  1,
  5,
  15,
  30,
  60,
  300,
  900,
  1800,
  HOUR,
  2 * HOUR,
  3 * HOUR,
  6 * HOUR,
  12 * HOUR,
  DAY,
  2 * DAY,
  7 * DAY,
];
const FIRST_MONDAY = 4 * DAY;
const DAY_NAME = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

/** The ticks, each with its `time` and `label`, and `isMajor` if it begins a day. */
export function ticks(clock, from, to, width) {
  const least = ((to - from) * PIXELS_A_TICK) / width;
  if (!clock.hasDates) {
    const power = 10 ** Math.floor(Math.log10(least));
    const step = Math.max(0.001, power * [1, 2, 5, 10].find((factor) => factor * power >= least));
    return multiples(step, from, to).map((time) => ({ time, label: number(time + 0) }));
  }
  const secondsOf = (time) => clock.start + time * clock.seconds - FIRST_MONDAY;
  const wanted = least * clock.seconds;
  const step = STEPS.find((length) => length >= wanted) ?? 7 * DAY * Math.ceil(wanted / (7 * DAY));
  return multiples(step, secondsOf(from), secondsOf(to)).map((seconds) => {
    const time = (seconds + FIRST_MONDAY - clock.start) / clock.seconds;
    const isMajor = seconds % DAY === 0;
    const date = clock.date(time);
    return {
      time,
      isMajor,
      label: isMajor ? DAY_NAME.format(date) : date.toISOString().slice(11, step < 60 ? 19 : 16),
    };
  });
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}
