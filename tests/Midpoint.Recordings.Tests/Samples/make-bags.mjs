// Writes the sample bags with libraries that share no code with Midpoint, and reads the ROS 1 bags back with another.
// Needs the lz4, zstd and bzip2 commands, and:
//   npm install @mcap/core @foxglove/rosbag @foxglove/rosmsg-msgs-common @foxglove/rosmsg-serialization @foxglove/rosmsg2-serialization
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const { McapWriter, TempBuffer } = require("@mcap/core");
const { Bag } = require("@foxglove/rosbag");
const { FileReader } = require("@foxglove/rosbag/node");
const definitions = require("@foxglove/rosmsg-msgs-common");
const serializers = { 1: require("@foxglove/rosmsg-serialization"), 2: require("@foxglove/rosmsg2-serialization") };
const commands = { lz4: "lz4", zstd: "zstd", bz2: "bzip2" };
const pack = (compression, input, flag = "-c") => (commands[compression] ? execFileSync(commands[compression], [flag], { input }) : input);

const xyz = (x, y, z) => ({ x, y, z });
const diagonal = (x, y, z) => [x, 0, 0, 0, y, 0, 0, 0, z];
const png = Buffer.from("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNoAAAAggCBd81ytgAAAABJRU5ErkJggg==", "base64");

function* messages() {
  for (let i = 0; i < 20; i++) {
    const stamp = { sec: 1700000000, nsec: 123 + i * 10_000_000 };
    stamp.nanosec = stamp.nsec;
    const message = (topic, type, fields) => ({ topic, type, stamp, fields: { header: { seq: i, stamp, frame_id: "f".repeat(i % 9) }, ...fields } });
    const pose = { position: xyz(i, 2, 3), orientation: { x: 0, y: 0, z: 0.6, w: 0.8 } };
    yield message("/imu", "sensor_msgs/Imu", { angular_velocity: xyz(i / 100, 0.2, 0.3), linear_acceleration: xyz(0.4, 0.5, 9.8) });
    if (i % 5 !== 0) continue;
    const data = [255, 0, 0, 0, 255, 0, 9, 9, 0, 0, 255, i, i, i, 9, 9];
    const K = [400, 0, 1, 0, 410, 0.5, 0, 0, 1], D = [-0.25, 0.06, 0.001, 0.002, 0.01];
    yield message("/left/image_raw", "sensor_msgs/Image", { height: 2, width: 2, encoding: "rgb8", step: 8, data });
    yield message("/left/camera_info", "sensor_msgs/CameraInfo", { height: 2, width: 2, distortion_model: "plumb_bob", D, K, d: D, k: K });
    yield message("/right/image_raw/compressed", "sensor_msgs/CompressedImage", { format: "png", data: png });
    yield message("/fix", "sensor_msgs/NavSatFix", {
      status: { status: i === 5 ? -1 : 0, service: 1 }, latitude: 47.5, longitude: -8.25, altitude: 400 + i,
      position_covariance: diagonal(1, 4, 9), position_covariance_type: 2,
    });
    yield message("/odom", "nav_msgs/Odometry", { child_frame_id: "base", pose: { pose, covariance: Array(36).fill(0) } });
    yield message("/pose", "geometry_msgs/PoseStamped", { pose });
    yield message("/vicon/pose", "geometry_msgs/PoseStamped", { pose });
  }
}

// A board with a barometer, and with two magnetometer topics of which one is in microtesla.
function* boardMessages() {
  for (const message of messages()) {
    if (message.topic !== "/imu") continue;
    const { header } = message.fields, other = (topic, type, fields) => ({ ...message, topic, type, fields: { header, ...fields } });
    yield message;
    yield other("/pressure", "sensor_msgs/FluidPressure", { fluid_pressure: 96000 + header.seq, variance: 4 });
    yield other("/mag", "sensor_msgs/MagneticField", { magnetic_field: xyz(2e-5, header.seq * 1e-7, -4e-5) });
    yield other("/mag_raw", "sensor_msgs/MagneticField", { magnetic_field: xyz(20, header.seq / 10, -40) });
  }
}

function serialize(ros, { type, fields }) {
  const all = ros === 1 ? definitions.ros1 : definitions.ros2humble;
  const blank = (name) => Object.fromEntries(all[name].definitions.filter((field) => !field.isConstant).map((field) => {
    const one = () => (field.isComplex ? blank(field.type) : field.type === "string" ? "" : 0);
    return [field.name, field.isArray ? Array.from({ length: field.arrayLength ?? 0 }, one) : one()];
  }));
  fields = ros === 1 ? { ...blank(type), ...fields } : fields;
  return Buffer.from(new serializers[ros].MessageWriter([all[type], ...Object.values(all).filter((other) => other !== all[type])]).writeMessage(fields));
}

async function writeMcap(name, compression, options, content = messages) {
  const writable = new TempBuffer();
  const compressChunk = compression ? (bytes) => ({ compression, compressedData: pack(compression, bytes) }) : undefined;
  const writer = new McapWriter({ writable, chunkSize: 4000, compressChunk, ...options });
  await writer.start({ profile: "ros2", library: "samples" });
  const channels = {};
  for (const message of content()) {
    channels[message.topic] ??= await writer.registerChannel({
      schemaId: await writer.registerSchema({ name: message.type.replace("/", "/msg/"), encoding: "ros2msg", data: new Uint8Array() }),
      topic: message.topic, messageEncoding: "cdr", metadata: new Map(),
    });
    const logTime = 1700000001n * 1000000000n + BigInt(message.stamp.nsec);
    await writer.addMessage({ channelId: channels[message.topic], sequence: 0, logTime, publishTime: logTime, data: serialize(2, message) });
  }
  await writer.end();
  writeFileSync(name, writable.get());
}

const u32 = (...values) => Buffer.from(new Uint32Array(values).buffer);
const sized = (bytes) => Buffer.concat([u32(bytes.length), bytes]);
const header = (fields) => Buffer.concat(Object.entries(fields).map(([key, value]) => sized(Buffer.concat([Buffer.from(`${key}=`), Buffer.from(value)]))));
const record = (op, fields, body) => Buffer.concat([sized(header({ op: [op], ...fields })), sized(body)]);

async function writeBag(name, compression, content = messages) {
  const all = [...content()], topics = [...new Set(all.map((message) => message.topic))];
  const time = ({ stamp }) => u32(stamp.sec + 1, stamp.nsec);
  const connections = Buffer.concat(topics.map((topic, id) => record(7, { conn: u32(id), topic },
    header({ topic, type: all.find((message) => message.topic === topic).type, md5sum: "*", message_definition: "" }))));
  let chunk = connections;
  const index = topics.map(() => []);
  for (const message of all) {
    const id = topics.indexOf(message.topic);
    index[id].push(Buffer.concat([time(message), u32(chunk.length)]));
    chunk = Buffer.concat([chunk, record(2, { conn: u32(id), time: time(message) }, serialize(1, message))]);
  }
  const body = Buffer.concat([record(5, { compression, size: u32(chunk.length) }, pack(compression, chunk)),
    ...index.map((entries, id) => record(4, { ver: u32(1), conn: u32(id), count: u32(entries.length) }, Buffer.concat(entries)))]);
  const start = 13 + 4096;
  writeFileSync(name, Buffer.concat([Buffer.from("#ROSBAG V2.0\n"),
    record(3, { index_pos: u32(start + body.length, 0), conn_count: u32(topics.length), chunk_count: u32(1) }, Buffer.alloc(4019, " ")),
    body, connections,
    record(6, { ver: u32(1), chunk_pos: u32(start, 0), start_time: time(all[0]), end_time: time(all.at(-1)), count: u32(topics.length) },
      u32(...index.flatMap((entries, id) => [id, entries.length])))]));

  const bag = new Bag(new FileReader(name), { parse: false });
  await bag.open();
  let count = 0;
  await bag.readMessages({ noParse: true, decompress: { [compression]: (bytes) => pack(compression, bytes, "-dc") } }, () => count++);
  if (count !== all.length) throw new Error(`${name} reads back ${count} of ${all.length} messages`);
}

await writeMcap("ros2-zstd.mcap", "zstd", {});
await writeMcap("ros2-lz4-unindexed.mcap", "lz4", { useMessageIndex: false, repeatChannels: false, repeatSchemas: false });
await writeMcap("ros2-unchunked.mcap", "", { useChunks: false });
for (const compression of ["none", "bz2", "lz4"]) await writeBag(`ros1-${compression}.bag`, compression);
await writeMcap("ros2-board.mcap", "zstd", {}, boardMessages);
await writeBag("ros1-board.bag", "bz2", boardMessages);
