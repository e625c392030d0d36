"use strict";

const byId = (id) => document.getElementById(id);
const scene = new Scene(byId("scene"));
const plots = new Plots(byId("plots"), "time (s)");
const solvePlots = new Plots(byId("solve-plots"), "iteration", [1, 2, 5, 10, 20, 50]);
let solves = [];

byId("fit").onclick = () => scene.fit();
byId("above").onclick = () => scene.fit(new THREE.Vector3(0, -1e-3, 1));
byId("solve").oninput = showSolve;

function showStatus(text, colour) {
  byId("health").textContent = text;
  byId("health").style.background = themeColour(colour);
}

/** What changes with every frame. */
function showPresent({ name, guidance, pose, picture, figures }) {
  document.title = `${name} · Midpoint`;
  byId("name").textContent = name;
  Object.assign(byId("guidance"), { textContent: guidance ?? "", hidden: !guidance });
  showStatus(pose?.health ?? "no estimate", pose?.health ?? "initialising");
  byId("figures").replaceChildren(...figures.map(({ label, value }) => {
    const figure = element("div");
    figure.append(element("dt", label), element("dd", value));
    return figure;
  }));
  byId("camera").hidden = !picture;
  if (picture) {
    drawPicture(byId("picture"), picture);
    byId("track-count").textContent = `${picture.tracks.length / 4} tracks`;
  }
  scene.showPose(pose);
}

/** What covers the whole run. */
function showHistory(history) {
  byId("truth-key").hidden = history.scene.truth.length === 0;
  scene.show(history.scene);
  showHealth(history.scene.health);
  byId("findings-section").hidden = history.findings.length === 0;
  byId("findings").replaceChildren(...history.findings.map(({ code, severity, message }) => {
    const item = element("li", "", severity);
    item.append(element("code", `${severity}: ${code}`), message);
    return item;
  }));
  byId("calibration-section").hidden = history.calibration.length === 0;
  byId("calibration").replaceChildren(...history.calibration.map(calibrationCard));
  plots.show(history.plots);
  solves = history.solves;
  byId("solver").hidden = solves.length === 0;
  byId("solve").max = solves.length - 1;
  if (solves.length > 0) showSolve();
}

function showHealth(health) {
  byId("health-section").hidden = health.length === 0;
  const context = Object.assign(byId("health-strip"), { width: health.length }).getContext("2d");
  const colours = HEALTH.map(themeColour);
  health.forEach((state, i) => Object.assign(context, { fillStyle: colours[state] }).fillRect(i, 0, 1, 1));
}

function showSolve() {
  const { t, cost, damping } = solves[byId("solve").value];
  const steps = cost.map((_, i) => i);
  byId("solve-time").textContent = `at ${t} s`;
  const dampingTitle = damping.some((value) => value > 0) ? "Damping" : "Damping: none, with Gauss-Newton";
  solvePlots.show([
    { title: "Cost", t: steps, lines: [{ name: "cost", values: cost }] },
    { title: dampingTitle, t: steps, lines: [{ name: "damping", values: [null, ...damping] }] },
  ]);
}

/** Follows a running command until it ends, and then keeps its last state on show. */
async function follow() {
  const get = async (path) => (await fetch(path)).json();
  try {
    for (let historyDue = 0; ; ) {
      const present = await get("present.json");
      showPresent(present);
      if (present.finished) break;
      if (performance.now() >= historyDue) {
        showHistory(await get("history.json"));
        historyDue = performance.now() + 1000;
      }
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    showHistory(await get("history.json?last"));
    showStatus("finished", "faint");
  } catch (error) {
    showStatus("disconnected", "lost");
    throw error;
  }
}

if (byId("data").textContent) {
  const report = JSON.parse(byId("data").textContent);
  showPresent(report);
  showHistory(report);
} else {
  follow();
}
