// The colours of the canvases; they match controls.css.
export const colours = {
  ground: "#0d1117",
  panel: "#161b24",
  floor: "#141b26",
  grid: "#ffffff0d",
  axis: "#ffffff1f",
  label: "#7f8ca1",
  speaker: "#566379",
  path: "#8b7fd6",
  wall: "#c79a6b",
  trough: "#222a37",
  wave: "#5ec2f2",
  chosen: "#ffc72c",
  level: "#4fd1a5",
  meter: "#35866f",
  hot: "#ff7a59",
  text: "#e6eaf0",
};
