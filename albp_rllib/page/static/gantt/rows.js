// A plan arranged in rows and lanes, by station or by order.

export const FILLS = [
  "#a9cdee",
  "#f9c998",
  "#aedcb3",
  "#d3c0ea",
  "#efe08f",
  "#f4b8d4",
  "#9fdbd8",
  "#d9c2ab",
  "#6fa8dc",
  "#f0a05a",
  "#74bf85",
  "#b293d8",
];
const NEUTRAL = "#dfe3e8";
const PADDING = 3;
const [LEAST_LANE, MOST_LANE, THINNEST_LANE, TALLEST_ROW] = [18, 40, 3, 72];

/** A plan's bars in order of start, each with its task, times and looks, and their legend. */
export function barsOf({ layout, view }, marksMoves) {
  const setups = new Map(view.setups.map(([task, time, start, end]) => [task, { time, start, end }]));
  const missed = new Set(view.late_tasks.map(([task]) => task));
  const moved = new Set(marksMoves ? view.impact?.moved : []);
  const jobs = new Map(layout.jobs.flatMap((tasks, job) => tasks.map((task) => [task, job])));
  const { fillOf, legend } = colours(layout, jobs);
  const pinned = new Set(view.pins.map(([task]) => task));
  const loads = new Map(view.batches.flatMap((tasks, load) => tasks.map((task) => [task, load])));
  const bars = view.bars.map(([index, station, start, end]) => {
    const task = layout.tasks[index];
    const order = layout.orders[task.order];
    const what = task.name ?? task.id.split("/").slice(2).join("/");
    return {
      index,
      task,
      station,
      start,
      end,
      job: layout.jobs.length ? jobs.get(index) : task.order,
      setup: setups.get(index),
      fill: fillOf(task, index),
      labels: order?.product
        ? [`${order.id} ${what}`, order.id]
        : [`${task.id} ${task.name ?? ""}`.trim(), task.id],
      isLate: missed.has(index) || end > (order?.due ?? Infinity),
      isMoved: moved.has(index),
      isPinned: pinned.has(index),
      load: loads.get(index),
    };
  });
  return { bars, legend };
}

function colours(layout, jobs) {
  const byPlace = (place) => (place === null || place < 0 ? NEUTRAL : FILLS[place % FILLS.length]);
  if (layout.jobs.length) return { fillOf: (_, index) => byPlace(jobs.get(index)), legend: [] };
  if (layout.orders.length <= FILLS.length) return { fillOf: (task) => byPlace(task.order), legend: [] };
  return {
    fillOf: (task) => byPlace(layout.products.indexOf(layout.orders[task.order]?.product)),
    legend:
      layout.products.length > FILLS.length ? [] : layout.products.map((name, place) => [name, FILLS[place]]),
  };
}

export function stationRows({ layout, view }, bars) {
  const down = new Map(view.down.map(([station, until]) => [station, [view.now, until ?? Infinity]]));
  const grouped = Map.groupBy(bars, (bar) => bar.station);
  return layout.stations.map((label, station) => ({
    label,
    station,
    bars: grouped.get(station) ?? [],
    hours: view.hours[view.hours_of[station]],
    down: down.get(station),
  }));
}

/** A row for each operator. A task with two operators has a bar in the row of each. */
export function operatorRows({ layout, view }, bars) {
  return layout.operators.map(({ id }, operator) => {
    const tasks = new Set(view.crews[operator]);
    return {
      label: id,
      bars: bars.filter((bar) => tasks.has(bar.index)).map((bar) => ({ ...bar, setup: undefined })),
      hours: view.hours[view.hours_of[layout.stations.length + operator]],
    };
  });
}

/** A row for each load of a batch station, such as an oven. */
export function loadRows({ layout, view }, bars) {
  const grouped = Map.groupBy(bars, (bar) => bar.load);
  return view.batches.map((_, load) => {
    const [{ station }] = grouped.get(load);
    const label = `${layout.stations[station]}, load ${load + 1}`;
    return { label, bars: grouped.get(load), hours: view.hours[view.hours_of[station]] };
  });
}

/** A row for each order or, without orders, for each group of tasks linked by precedence. */
export function orderRows({ layout, view }, bars) {
  const grouped = Map.groupBy(bars, (bar) => bar.job);
  if (layout.jobs.length) {
    return layout.jobs.map(([first], job) => ({
      label: layout.tasks[first].id,
      bars: grouped.get(job) ?? [],
    }));
  }
  const rows = layout.orders.map(({ id, due }, order) => {
    const [end, late] = view.orders[order];
    return {
      label: late ? `⚠ ${id}` : id,
      order,
      due,
      lateUntil: late ? end : null,
      bars: grouped.get(order) ?? [],
    };
  });
  return grouped.has(null) ? [...rows, { label: "other tasks", bars: grouped.get(null) }] : rows;
}

/** Set the `top` and `height` of each row and bar, and return the total height. */
export function stack(rows, room) {
  for (const row of rows) {
    const ends = [];
    for (const bar of row.bars) {
      const free = bar.end > bar.start ? ends.findIndex((end) => end <= bar.start) : 0;
      bar.lane = free < 0 ? ends.length : free;
      bar.row = row;
      if (bar.end > bar.start) ends[bar.lane] = bar.end;
    }
    row.lanes = Math.max(1, ends.length);
  }
  const lanes = rows.reduce((sum, row) => sum + row.lanes, 0);
  const usual = Math.max(
    LEAST_LANE,
    Math.min(MOST_LANE, Math.floor((room - 2 * PADDING * rows.length) / lanes)),
  );
  let top = 0;
  for (const row of rows) {
    const tallest = Math.max(TALLEST_ROW, room / rows.length - 2 * PADDING);
    const lane = Math.max(THINNEST_LANE, Math.min(usual, Math.floor(tallest / row.lanes)));
    Object.assign(row, { top, height: row.lanes * lane + 2 * PADDING });
    for (const bar of row.bars)
      Object.assign(bar, { top: top + PADDING + bar.lane * lane, height: lane - 1 });
    top += row.height;
  }
  return top;
}
