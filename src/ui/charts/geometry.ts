// In pixels. Fixed, so that what takes the pointer can lie exactly over the plot.
export const MARGIN = { top: 18, right: 14, bottom: 2, left: 2 };
export const AXIS = { width: 52, height: 32 };

/** The area inside the axes, as CSS offsets from a plot's edges. */
export const PLOT_AREA = {
  top: MARGIN.top,
  right: MARGIN.right,
  bottom: MARGIN.bottom + AXIS.height,
  left: MARGIN.left + AXIS.width,
};
