using System;

namespace Midpoint.Deltas
{
    /// <summary>
    /// Mid-point preintegration of a chip's FIFO bytes in single precision, with fixed-size state:
    /// R' = R Exp(½(ω + ω') dt), ā = ½(R a + R' a'), α' = α + β dt + ½ ā dt², β' = β + ā dt.
    /// A sample updates the mean alone; covariance and bias Jacobians follow from the knots when the delta is closed.
    /// Call <see cref="Restart"/>, then for each delta <see cref="Begin"/>, <see cref="Add"/> and <see cref="Close"/>.
    /// </summary>
    /// <remarks>α and β are named as in Qin, Li and Shen, "VINS-Mono", 2018, section IV-B.</remarks>
    public sealed class Preintegrator
    {
        // In counts: 99.8 % of the full scale.
        private const float ClipLevel = 32700;

        // Places in the state.
        private const int LastRate = 10, LastForce = 13, LastBodyForce = 16;

        // Rows of (x, y, z, constant) that turn counts into calibrated, bias-free readings: gyroscope, then accelerometer.
        private readonly float[] _map = new float[24];
        private readonly float[] _calibratedOffset = new float[6];

        // The quaternion; β in units of dt/2; α in units of dt²/4; the last angular velocity; the last force, in the frame
        // of the start and in the body's own; half the angle turned since the last knot, and its sum over the samples.
        private readonly float[] _state = new float[25];
        private readonly DeltaMessage _delta = new();
        private readonly KnotQuadrature _quadrature;
        private int _gyroscopeOffset, _highByte, _periodNs, _plannedSamples, _samples, _gyroscopeClipped, _accelerometerClipped;
        private bool _hasSample;

        /// <summary>Allocates all that the preintegrator will ever need.</summary>
        public Preintegrator() => _quadrature = new KnotQuadrature(_delta);

        /// <summary>Whether a sample has come since the restart. The first marks a delta's start and adds no time to it.</summary>
        public bool HasSample => _hasSample;

        /// <summary>The sample periods in the open delta.</summary>
        public int SampleCount => _samples;

        /// <summary>Starts afresh, as after a gap. The bias stays.</summary>
        /// <param name="calibration">As in <see cref="SettingsMessage.Calibration"/>, or null for none.</param>
        public void Restart(SampleFormat format, float[]? calibration)
        {
            _gyroscopeOffset = format.GyroscopeOffset;
            _highByte = format.HighByte;
            _delta.GyroscopeRange = format.GyroscopeRange;
            _delta.AccelerometerRange = format.AccelerometerRange;
            for (int row = 0; row < 6; row++)
            {
                float range =
                    row < 3 ? format.GyroscopeRange * SampleFormat.Degree : format.AccelerometerRange * SampleFormat.Gravity;
                int block = row / 3 * 12;
                _calibratedOffset[row] = 0;
                for (int column = 0; column < 3; column++)
                {
                    float entry = calibration != null ? calibration[block + row % 3 * 3 + column] : column == row % 3 ? 1 : 0;
                    _map[row * 4 + column] = entry * range / SampleFormat.FullScale;
                    _calibratedOffset[row] += calibration != null ? entry * calibration[block + 9 + column] : 0;
                }

                _map[row * 4 + 3] = _calibratedOffset[row] + _delta.Bias[row];
            }

            _hasSample = false;
            _samples = _plannedSamples = 0;
        }

        /// <summary>Sets the bias, in the order of <see cref="DeltaMessage.Bias"/>. Call it only between deltas.</summary>
        public void SetBias(float[] bias)
        {
            for (int row = 0; row < 6; row++)
            {
                _state[row < 3 ? LastRate + row : row + (LastBodyForce - 3)] -= bias[row] - _delta.Bias[row];
                _delta.Bias[row] = bias[row];
                _map[row * 4 + 3] = _calibratedOffset[row] + bias[row];
            }
        }

        /// <summary>Opens a delta at the last sample or, after a restart, at the next.</summary>
        public void Begin(long startUs, int samplePeriodNs, int sampleCount, int samplesPerKnot)
        {
            if (sampleCount < 1 || samplesPerKnot > 255 || sampleCount > samplesPerKnot * DeltaMessage.MostKnots)
            {
                throw new ArgumentOutOfRangeException(nameof(samplesPerKnot));
            }

            _delta.StartUs = startUs;
            _delta.SamplesPerKnot = samplesPerKnot;
            _delta.FollowsGap = !_hasSample;
            _periodNs = samplePeriodNs;
            _plannedSamples = sampleCount;
            _samples = _gyroscopeClipped = _accelerometerClipped = 0;
            Array.Clear(_state, 0, LastRate);
            _state[0] = 1;
            Array.Copy(_state, LastBodyForce, _state, LastForce, 3);
        }

        /// <summary>Integrates samples until they run out or the delta is full, and gives the number taken.</summary>
        /// <remarks>
        /// One long method on locals, because on nanoCLR a field or an element costs four times as much as a local.
        /// </remarks>
        public int Add(byte[] fifo, int offset, int count)
        {
            float[] m = _map, s = _state;
            float gxx = m[0], gxy = m[1], gxz = m[2], gx0 = m[3], gyx = m[4], gyy = m[5], gyz = m[6], gy0 = m[7];
            float gzx = m[8], gzy = m[9], gzz = m[10], gz0 = m[11], axx = m[12], axy = m[13], axz = m[14], ax0 = m[15];
            float ayx = m[16], ayy = m[17], ayz = m[18], ay0 = m[19], azx = m[20], azy = m[21], azz = m[22], az0 = m[23];
            float qw = s[0], qx = s[1], qy = s[2], qz = s[3];
            float betaX = s[4], betaY = s[5], betaZ = s[6], alphaX = s[7], alphaY = s[8], alphaZ = s[9];
            float rateX = s[10], rateY = s[11], rateZ = s[12], forceX = s[13], forceY = s[14], forceZ = s[15];
            float ax = s[16], ay = s[17], az = s[18];
            float turnX = s[19], turnY = s[20], turnZ = s[21], sweepX = s[22], sweepY = s[23], sweepZ = s[24];
            float halfStep = _periodNs * 0.5e-9f, quarterStep = halfStep * 0.5f, alphaUnit = halfStep * halfStep;

            bool isFirst = !_hasSample;
            int room = _plannedSamples - _samples + (isFirst ? 1 : 0), taken = count < room ? count : room;
            int high = offset + _gyroscopeOffset + _highByte, toLow = 1 - 2 * _highByte, toAccelerometer = 6 - 2 * _gyroscopeOffset;
            int perKnot = _delta.SamplesPerKnot, done = _samples - (isFirst ? 1 : 0), last = done + taken;
            while (done < last)
            {
                int knot = done / perKnot, run = (knot + 1) * perKnot < last ? (knot + 1) * perKnot - done : last - done;
                if (done <= knot * perKnot)
                {
                    turnX = turnY = turnZ = sweepX = sweepY = sweepZ = 0;
                }

                done += run;
                for (int end = high + run * SampleFormat.Size; high < end; high += SampleFormat.Size)
                {
                    int at = high + toAccelerometer, low = at + toLow;
                    float x = (short)((fifo[at] << 8) | fifo[low]);
                    float y = (short)((fifo[at + 2] << 8) | fifo[low + 2]);
                    float z = (short)((fifo[at + 4] << 8) | fifo[low + 4]);
                    if (x > ClipLevel || x < -ClipLevel || y > ClipLevel || y < -ClipLevel || z > ClipLevel || z < -ClipLevel)
                    {
                        _accelerometerClipped++;
                    }

                    ax = axx * x + axy * y + axz * z - ax0;
                    ay = ayx * x + ayy * y + ayz * z - ay0;
                    az = azx * x + azy * y + azz * z - az0;

                    low = high + toLow;
                    x = (short)((fifo[high] << 8) | fifo[low]);
                    y = (short)((fifo[high + 2] << 8) | fifo[low + 2]);
                    z = (short)((fifo[high + 4] << 8) | fifo[low + 4]);
                    if (x > ClipLevel || x < -ClipLevel || y > ClipLevel || y < -ClipLevel || z > ClipLevel || z < -ClipLevel)
                    {
                        _gyroscopeClipped++;
                    }

                    // h is half the step's rotation vector. Here and below, old + (old = new) adds a value to its successor
                    // and stores that, in the fewest instructions.
                    float hx = (rateX + (rateX = gxx * x + gxy * y + gxz * z - gx0)) * quarterStep;
                    float hy = (rateY + (rateY = gyx * x + gyy * y + gyz * z - gy0)) * quarterStep;
                    float hz = (rateZ + (rateZ = gzx * x + gzy * y + gzz * z - gz0)) * quarterStep;
                    if (isFirst)
                    {
                        isFirst = false;
                        forceX = ax;
                        forceY = ay;
                        forceZ = az;
                        continue;
                    }

                    sweepX += turnX += hx;
                    sweepY += turnY += hy;
                    sweepZ += turnZ += hz;

                    // q ← q (cos |h|, h sin |h| / |h|), by series: the angle is right to a part in 100,000 at 2000
                    // deg/s and 100 Hz.
                    float squared = hx * hx + hy * hy + hz * hz;
                    float cosine = 1 + squared * (squared * (1f / 24) - 0.5f);
                    float sine = 1 - squared * (1f / 6);
                    x = qx * cosine + (qw * hx + qy * hz - qz * hy) * sine;
                    y = qy * cosine + (qw * hy + qz * hx - qx * hz) * sine;
                    z = qz * cosine + (qw * hz + qx * hy - qy * hx) * sine;
                    qw = qw * cosine - (qx * hx + qy * hy + qz * hz) * sine;
                    qx = x;
                    qy = y;
                    qz = z;

                    // R a = a + 2 (w t + q × t), with t = q × a.
                    x = qy * az - qz * ay;
                    y = qz * ax - qx * az;
                    z = qx * ay - qy * ax;
                    alphaX += betaX + (betaX += forceX + (forceX = ax + 2 * (qw * x + qy * z - qz * y)));
                    alphaY += betaY + (betaY += forceY + (forceY = ay + 2 * (qw * y + qz * x - qx * z)));
                    alphaZ += betaZ + (betaZ += forceZ + (forceZ = az + 2 * (qw * z + qx * y - qy * x)));
                }

                // A knot is written as far as it has come, so that the delta can be closed after any call.
                float[] knots = _delta.Knots;
                float share = done > 0 ? 1f / (done - knot * perKnot) : 0;
                knot *= DeltaMessage.KnotSize;
                knots[knot] = qw;
                knots[knot + 1] = qx;
                knots[knot + 2] = qy;
                knots[knot + 3] = qz;
                knots[knot + 4] = betaX * halfStep;
                knots[knot + 5] = betaY * halfStep;
                knots[knot + 6] = betaZ * halfStep;
                knots[knot + 7] = alphaX * alphaUnit;
                knots[knot + 8] = alphaY * alphaUnit;
                knots[knot + 9] = alphaZ * alphaUnit;
                knots[knot + 10] = (2 * sweepX - turnX) * share - turnX;
                knots[knot + 11] = (2 * sweepY - turnY) * share - turnY;
                knots[knot + 12] = (2 * sweepZ - turnZ) * share - turnZ;
            }

            s[0] = qw;
            s[1] = qx;
            s[2] = qy;
            s[3] = qz;
            s[4] = betaX;
            s[5] = betaY;
            s[6] = betaZ;
            s[7] = alphaX;
            s[8] = alphaY;
            s[9] = alphaZ;
            s[10] = rateX;
            s[11] = rateY;
            s[12] = rateZ;
            s[13] = forceX;
            s[14] = forceY;
            s[15] = forceZ;
            s[16] = ax;
            s[17] = ay;
            s[18] = az;
            s[19] = turnX;
            s[20] = turnY;
            s[21] = turnZ;
            s[22] = sweepX;
            s[23] = sweepY;
            s[24] = sweepZ;
            _hasSample = !isFirst;
            _samples = done < 0 ? 0 : done;
            return taken;
        }

        /// <summary>
        /// Closes the delta, which need not be full but must hold a period. The result is valid until the next call.
        /// </summary>
        /// <param name="noise">As in <see cref="SettingsMessage.Noise"/>, or null to leave out covariance and Jacobians.</param>
        public DeltaMessage Close(float[]? noise)
        {
            if (_samples == 0)
            {
                throw new InvalidOperationException("The delta is empty.");
            }

            _delta.SampleCount = _samples;
            _delta.DurationUs = (int)(((long)_samples * _periodNs + 500) / 1000);
            _delta.GyroscopeClipped = _gyroscopeClipped;
            _delta.AccelerometerClipped = _accelerometerClipped;
            _delta.HasUncertainty = noise != null;
            if (noise != null)
            {
                _quadrature.Fill(noise);
            }

            _samples = _plannedSamples = 0;
            return _delta;
        }
    }
}
