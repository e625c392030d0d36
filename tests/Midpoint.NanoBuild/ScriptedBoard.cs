using System;
using Midpoint.Deltas;
using Midpoint.Firmware;

namespace Midpoint.NanoBuild
{
    /// <summary>
    /// A chip, a clock and a host made of integers alone, which run the same on any runtime. The host calibrates the board,
    /// and pings it and sends it a bias twice a second. The firmware's budgets are measured on this, and its bytes on nanoCLR
    /// are compared with those on .NET.
    /// </summary>
    public sealed class ScriptedBoard : IBus, IClock, ILink
    {
        private const int PeriodUs = 4990, CommandIntervalUs = 500_000;

        private readonly byte[] _registers = new byte[128], _commands = new byte[256];
        private readonly bool _isBmi160;
        private long _fifoStartUs, _bytesRead, _commandsDueUs;
        private readonly int _settingsSize;
        private int _commandCount, _commandsSent;

        public ScriptedBoard(bool isBmi160)
        {
            _isBmi160 = isBmi160;
            _registers[isBmi160 ? 0x00 : 0x75] = (byte)(isBmi160 ? 0xD1 : 0x68);
            _registers[0x03] = 0x14;

            var writer = new FrameWriter(new Crc32(), 0);
            var settings = new SettingsMessage { Revision = 1, HasCalibration = true };
            for (int i = 0; i < 24; i++)
            {
                settings.Calibration[i] = (i % 12 < 9 && i % 4 == 0 ? 1 : 0) + (i - 11) / 512f;
            }

            settings.Write(writer);
            Queue(writer);
            _settingsSize = _commandCount;
            writer.Begin(FrameType.Ping);
            writer.WriteLong(-1_234_567_890_123);
            Queue(writer);
            writer.Begin(FrameType.Bias);
            writer.WriteFloats(settings.Calibration, 6);
            Queue(writer);
        }

        public delegate void FrameHandler(byte[] buffer, int count);

        public FrameHandler? OnFrame { get; set; }

        /// <summary>Starts near the point where 32 bits of microseconds run out.</summary>
        public long NowUs { get; private set; } = 4_292_000_000;

        public long BytesSent { get; private set; }

        public void Run(BoardLoop loop, int seconds)
        {
            for (long endUs = NowUs + seconds * 1_000_000L; NowUs < endUs;)
            {
                loop.Step();
            }
        }

        public bool Read(int address, int registerAddress, byte[] buffer, int offset, int count)
        {
            NowUs += 100 + 23 * count;
            int waiting = (int)((NowUs - _fifoStartUs) / PeriodUs * 12 - _bytesRead), fifoCount = _isBmi160 ? 0x22 : 0x72;
            _registers[fifoCount + (_isBmi160 ? 0 : 1)] = (byte)waiting;
            _registers[fifoCount + (_isBmi160 ? 1 : 0)] = (byte)(waiting >> 8);
            for (int i = 0; i < count; i++)
            {
                buffer[offset + i] = registerAddress == fifoCount + 2 ? NextFifoByte() : _registers[registerAddress + i];
            }

            return address == 0x68;
        }

        public bool Write(int address, int registerAddress, int value)
        {
            NowUs += 100;
            _registers[registerAddress] = (byte)value;
            if (_isBmi160 ? value == 0xB0 : registerAddress == 0x23)
            {
                _fifoStartUs = NowUs;
                _bytesRead = 0;
            }

            return address == 0x68;
        }

        public void Sleep(int milliseconds) => NowUs += milliseconds * 1000L;

        public void Wait(int milliseconds) => Sleep(milliseconds);

        public bool Send(byte[] buffer, int count)
        {
            BytesSent += count;
            OnFrame?.Invoke(buffer, count);
            return true;
        }

        public int Receive(byte[] buffer)
        {
            if (_commandsSent == _commandCount && NowUs >= _commandsDueUs)
            {
                _commandsSent = _settingsSize;
                _commandsDueUs = NowUs - NowUs % CommandIntervalUs + CommandIntervalUs;
            }

            int count = _commandCount - _commandsSent < buffer.Length ? _commandCount - _commandsSent : buffer.Length;
            Array.Copy(_commands, _commandsSent, buffer, 0, count);
            _commandsSent += count;
            return count;
        }

        private void Queue(FrameWriter writer)
        {
            int size = writer.End();
            Array.Copy(writer.Buffer, 0, _commands, _commandCount, size);
            _commandCount += size;
        }

        /// <summary>A triangle wave on each axis, at its own pace, whose tips are clipped.</summary>
        private byte NextFifoByte()
        {
            int sample = (int)(_bytesRead / 12), axis = (int)(_bytesRead % 12) / 2, phase = sample * (151 + 67 * axis) % 132_000;
            int value = phase < 66_000 ? phase - 33_000 : 99_000 - phase;
            value = value > 32_767 ? 32_767 : value < -32_768 ? -32_768 : value;
            return (byte)(_bytesRead++ % 2 == (_isBmi160 ? 0 : 1) ? value : value >> 8);
        }
    }
}
