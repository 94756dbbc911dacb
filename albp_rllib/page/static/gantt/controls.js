// How the pointer and the keys move through a chart.

const DRAG_PIXELS = 3;
const ZOOM_A_PIXEL = 0.002;
export const ZOOM_STEP = 1.6;

export const KEYS =
  "Arrow keys go from task to task, Shift with left or right pans, plus and minus zoom, and 0 shows all.";

export function attachControls(chart) {
  const { canvas, scroller } = chart;
  let drag = null;

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    const bar = chart.movableAt(event.offsetX, event.offsetY);
    drag = { x: event.clientX, y: event.clientY, hasMoved: false, bar };
  };
  canvas.onpointermove = (event) => {
    if (!drag) return chart.choose(chart.barAt(event.offsetX, event.offsetY), event.offsetX);
    const [right, down] = [event.clientX - drag.x, event.clientY - drag.y];
    if (!drag.hasMoved && Math.hypot(right, down) < DRAG_PIXELS) return;
    drag.hasMoved = true;
    if (drag.bar) return chart.carry(drag.bar, right, event.offsetY);
    Object.assign(drag, { x: event.clientX, y: event.clientY });
    chart.choose(null);
    chart.pan(-right);
    scroller.scrollTop -= down;
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.hasMoved) {
      chart.choose(chart.barAt(event.offsetX, event.offsetY), event.offsetX);
      chart.openOrder(chart.chosen?.task.order ?? chart.rowAt(event.offsetY)?.order);
    }
    putDown(true);
  };
  const putDown = (isMeant) => {
    drag = null;
    chart.putDown(isMeant);
  };
  canvas.onpointercancel = () => putDown(false);
  canvas.onpointerleave = canvas.onblur = () => chart.choose(null);

  const turn = (event) => {
    // Over the names, the wheel scrolls the rows.
    if (event.offsetX < chart.left) return;
    event.preventDefault();
    const [right, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 32 : 1));
    chart.choose(null);
    if (event.shiftKey || Math.abs(right) > Math.abs(down)) chart.pan(right || down);
    else chart.zoom(Math.exp(-down * ZOOM_A_PIXEL * (event.ctrlKey ? 4 : 1)), chart.timeAt(event.offsetX));
  };
  canvas.addEventListener("wheel", turn, { passive: false });

  canvas.onkeydown = (event) => {
    const sideways = (step) =>
      event.shiftKey ? chart.pan((step * canvas.clientWidth) / 4) : go(chart, step, 0);
    const action = {
      ArrowLeft: () => sideways(-1),
      ArrowRight: () => sideways(1),
      ArrowUp: () => go(chart, 0, -1),
      ArrowDown: () => go(chart, 0, 1),
      "+": () => chart.zoom(ZOOM_STEP),
      "=": () => chart.zoom(ZOOM_STEP),
      "-": () => chart.zoom(1 / ZOOM_STEP),
      0: () => chart.fit(),
      Enter: () => chart.openOrder(chart.chosen?.task.order),
      m: () => chart.chosen && chart.mover?.ask(chart.plan, chart.chosen),
      Escape: () => (drag ? putDown(false) : chart.choose(null)),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
}

function go(chart, right, down) {
  const rows = chart.rows.filter((row) => row.bars.length);
  const { chosen } = chart;
  const nearest = (row, time) => {
    const distance = (bar) => Math.max(bar.start - time, time - bar.end);
    return row?.bars.reduce((best, bar) => (distance(bar) < distance(best) ? bar : best));
  };
  let next;
  if (!chosen) next = nearest(rows.find((row) => row.top >= chart.scroller.scrollTop) ?? rows[0], chart.from);
  else if (right) next = chosen.row.bars[chosen.row.bars.indexOf(chosen) + right];
  else next = nearest(rows[rows.indexOf(chosen.row) + down], (chosen.start + chosen.end) / 2);
  if (next) chart.reveal(next);
}
