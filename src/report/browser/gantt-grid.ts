// How the three panels of a Gantt chart share the room that there is.
import type { Room } from "./chart.js";

/** Up to here each lane has room for its name and figures. */
export const LABELLED_LANES = 40;

/** Above the lanes, and below them for the axis. */
const [TOP, BOTTOM] = [8, 48];
const MOST_LANES = 250;
const [THINNEST_LANE, THINNEST_LABELLED_LANE, THICKEST_LANE] = [2, 12, 30];
/** Stacked panels are scrolled through in any case, so their names need not be squeezed. */
const STACKED_LANE = 20;
/** Below this width, the two small panels would have no room for their figures. */
const SIDE_BY_SIDE_WIDTH = 680;

const isNarrow = ({ width }: Room): boolean => width < SIDE_BY_SIDE_WIDTH;

export const nameCharactersIn = (room: Room): number => (isNarrow(room) ? 13 : 20);

/** Never so few that lanes of several jobs could be few enough to be named, as if each were one job. */
export const mostLanesIn = ({ height }: Room): number =>
  Math.max(2 * LABELLED_LANES, Math.min(MOST_LANES, Math.floor((height - TOP - BOTTOM) / THINNEST_LANE)));

export interface GanttGrid {
  panels: object[];
  laneHeight: number;
  height: number;
  /** The panels stand one under another, so each needs the lanes' names. */
  isStacked: boolean;
}

export function ganttGrid(lanes: number, names: string[], room: Room): GanttGrid {
  const thinnest = lanes <= LABELLED_LANES ? THINNEST_LABELLED_LANE : THINNEST_LANE;
  const isStacked = isNarrow(room);
  const fitting = Math.min(room.height - TOP - BOTTOM, MOST_LANES * THINNEST_LANE) / lanes;
  // Whole pixels, or thin lanes would shimmer.
  const fitted = Math.floor(Math.max(thinnest, Math.min(THICKEST_LANE, fitting)));
  const laneHeight = isStacked && lanes <= LABELLED_LANES ? STACKED_LANE : fitted;
  const height = laneHeight * lanes;
  const whole = TOP + height + BOTTOM;
  const left = (isStacked ? 10 : 20) + 7 * Math.max(...names.map((name) => name.length));
  const panels = isStacked
    ? [16, 16, 48].map((right, at) => ({ left, right, top: TOP + at * whole, height }))
    : [
        { left, right: "38%" },
        { left: "65%", right: "20.5%" },
        { left: "82.5%", right: 56 },
      ].map((panel) => ({ ...panel, top: TOP, height }));
  return { panels, laneHeight, height: isStacked ? panels.length * whole : whole, isStacked };
}
