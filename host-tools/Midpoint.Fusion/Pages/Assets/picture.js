"use strict";

/** Paints an image, where there is one, under its tracks: green with their last step, or orange when new. */
function drawPicture(canvas, { width, height, pixelsWidth, pixels, tracks }) {
  const context = Object.assign(canvas, { width, height }).getContext("2d");
  context.fillStyle = themeColour("ink");
  context.fillRect(0, 0, width, height);
  if (pixels) {
    const grey = atob(pixels);
    const image = new ImageData(pixelsWidth, grey.length / pixelsWidth);
    image.data.fill(255);
    for (let i = 0; i < grey.length; i++) image.data.fill(grey.charCodeAt(i), 4 * i, 4 * i + 3);
    const small = new OffscreenCanvas(image.width, image.height);
    small.getContext("2d").putImageData(image, 0, 0);
    context.globalAlpha = 0.7;
    context.drawImage(small, 0, 0, width, height);
    context.globalAlpha = 1;
  }
  context.lineWidth = Math.max(1.6, width / 400);
  for (let i = 0; i < tracks.length; i += 4) {
    const [u, v, uBefore, vBefore] = tracks.slice(i, i + 4);
    context.strokeStyle = uBefore === null ? "#ffa726" : "#2bff88";
    context.beginPath();
    context.arc(u, v, 2 * context.lineWidth, 0, 2 * Math.PI);
    context.moveTo(u, v);
    context.lineTo(uBefore ?? u, vBefore ?? v);
    context.stroke();
  }
}
