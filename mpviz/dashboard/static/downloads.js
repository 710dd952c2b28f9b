// The list of what a page offers to download.

import { button, element } from "./dom.js";
import { withFaultShown } from "./faults.js";

/** @import { Panel } from "./panel.js" */

/** @type {Record<string, string>} */
const FILE_KINDS = {
  json: "Everything, for mpviz.load",
  csv: "A table",
  html: "A page to post, with a point to drag",
  tex: "The formulas in LaTeX",
  c: "The solution as C code",
};

/**
 * @param {Panel[]} panels
 * @param {string[]} files
 * @param {(name: string) => void} fetchFile
 */
export function downloadRows(panels, files, fetchFile) {
  const fileRows = files.map((name) => {
    const extension = name.slice(name.lastIndexOf(".") + 1);
    return downloadRow(FILE_KINDS[extension], [button(name, () => fetchFile(name))]);
  });
  return [...panels.filter((panel) => panel.kind !== "markup").map(pictureRow), ...fileRows];
}

/** @param {Panel} panel */
function pictureRow(panel) {
  const formats = panel.kind === "solid" ? ["png"] : ["svg", "png"];
  const buttons = formats.map((format) => button(format.toUpperCase(), () => withFaultShown(() => panel.save(format))));
  return downloadRow(panel.spec.title, buttons);
}

/**
 * @param {string} title
 * @param {HTMLElement[]} buttons
 */
function downloadRow(title, buttons) {
  return element("div", {}, element("span", {}, title), ...buttons);
}
