"use strict";

const HEALTH = ["initialising", "tracking", "coasting", "lost"];
const AXIS_COLOURS = ["#d1452f", "#1a9c6b", "#1769d1"];
const themeColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** The trajectory in three dimensions. three.js moves the camera; a 2D canvas paints, so no graphics card is needed. */
class Scene {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.data = { path: [], health: [], truth: [], landmarks: [] };
    this.camera = new THREE.OrthographicCamera();
    this.camera.up.set(0, 0, 1);
    this.camera.position.set(0.6, -1, 0.75);
    this.controls = new THREE.OrbitControls(this.camera, canvas);
    this.controls.addEventListener("start", () => (this.follows = false));
    this.controls.addEventListener("change", () => this.draw());
    this.follows = true;
    this.radius = 1;
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  show(data) {
    this.data = data;
    this.bounds = new THREE.Box3().setFromArray([...data.path, ...data.truth]);
    if (this.follows) this.fit();
    this.draw();
  }

  showPose(pose) {
    this.pose = pose;
    this.draw();
  }

  /** Frames the whole path, seen from the given direction or the present one, and keeps doing so as it grows. */
  fit(direction = this.camera.position.clone().sub(this.controls.target)) {
    this.follows = true;
    if (this.bounds && !this.bounds.isEmpty()) {
      this.bounds.getCenter(this.controls.target);
      this.radius = Math.max(1, 0.48 * this.bounds.getSize(new THREE.Vector3()).length());
    }
    this.camera.position.copy(direction).setLength(this.radius).add(this.controls.target);
    this.camera.zoom = 1;
    this.controls.update();
    this.draw();
  }

  draw() {
    const { canvas, context, camera } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    if (!width || !height) return;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    context.scale(devicePixelRatio, devicePixelRatio);
    context.lineJoin = "round";
    const half = this.radius / Math.min(width, height);
    Object.assign(camera, { left: -half * width, right: half * width, top: half * height, bottom: -half * height });
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
    const m = new THREE.Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse).elements;
    this.project = (x, y, z) => [
      (width / 2) * (1 + m[0] * x + m[4] * y + m[8] * z + m[12]),
      (height / 2) * (1 - m[1] * x - m[5] * y - m[9] * z - m[13]),
    ];
    const reach = this.radius / camera.zoom;
    this.drawGrid(reach, height);
    this.drawLandmarks();
    this.stroke(this.data.truth, themeColour("truth"), 1.5);
    this.drawPath();
    if (this.pose) this.drawPose(reach / 9);
  }

  stroke(points, colour, lineWidth) {
    Object.assign(this.context, { strokeStyle: colour, lineWidth });
    this.context.beginPath();
    for (let i = 0; i < points.length; i += 3) this.context.lineTo(...this.project(points[i], points[i + 1], points[i + 2]));
    this.context.stroke();
  }

  drawGrid(reach, height) {
    const decade = 10 ** Math.floor(Math.log10(reach / 3));
    const step = decade * [5, 2, 1].find((factor) => factor * decade <= reach / 2.99);
    const count = Math.ceil(reach / step);
    const [x, y] = this.controls.target.toArray().map((value) => step * Math.round(value / step));
    const [z, end, colour] = [this.data.path.length ? this.bounds.min.z : 0, count * step, themeColour("rule")];
    for (let i = -count; i <= count; i++) {
      this.stroke([x + i * step, y - end, z, x + i * step, y + end, z], colour, 1);
      this.stroke([x - end, y + i * step, z, x + end, y + i * step, z], colour, 1);
    }
    Object.assign(this.context, { fillStyle: themeColour("faint"), font: "12px system-ui, sans-serif" });
    this.context.fillText(`grid: ${+step.toPrecision(1)} m`, 2, height - 4);
  }

  drawLandmarks() {
    const points = this.data.landmarks;
    this.context.fillStyle = themeColour("landmark");
    for (let i = 0; i < points.length; i += 3) {
      this.context.fillRect(...this.project(points[i], points[i + 1], points[i + 2]), 1.5, 1.5);
    }
  }

  drawPath() {
    const { path, health } = this.data;
    for (let from = 0, to = 1; to <= health.length; to++) {
      if (health[to] === health[from]) continue;
      this.stroke(path.slice(3 * from, 3 * to + 3), themeColour(HEALTH[health[from]]), 2);
      from = to;
    }

    // The pose is fresher than the path.
    if (this.pose) this.stroke([...path.slice(-3), ...this.pose.position], themeColour(this.pose.health), 2);
  }

  /** The body's axes, and the outline of the position's 3σ ellipsoid: its covariance projected on the screen. */
  drawPose(axisLength) {
    const { position, quaternion_xyzw: quaternion, position_covariance: covariance } = this.pose;
    const centre = this.project(...position);
    const screenByWorld = AXIS_COLOURS.map((colour, axis) => {
      const unit = new THREE.Vector3().setComponent(axis, 1);
      const tip = unit.clone().applyQuaternion(new THREE.Quaternion(...quaternion)).multiplyScalar(axisLength);
      this.stroke([...position, ...tip.add(new THREE.Vector3(...position))], colour, 2.5);
      return this.project(...unit.add(new THREE.Vector3(...position))).map((value, i) => value - centre[i]);
    });
    const variance = (a, b) =>
      covariance.reduce((sum, value, i) => sum + screenByWorld[Math.floor(i / 3)][a] * value * screenByWorld[i % 3][b], 0);
    const [uu, uv, vv] = [variance(0, 0), variance(0, 1), variance(1, 1)];
    const spread = Math.hypot((uu - vv) / 2, uv);
    const radii = [spread, -spread].map((offset) => 3 * Math.sqrt(Math.max(0, (uu + vv) / 2 + offset)));
    Object.assign(this.context, { strokeStyle: themeColour("uncertainty"), lineWidth: 1.5 });
    this.context.beginPath();
    this.context.ellipse(...centre, ...radii, Math.atan2(2 * uv, uu - vv) / 2, 0, 2 * Math.PI);
    this.context.stroke();
  }
}
