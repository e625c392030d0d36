using System.Device.Gpio;
using System.Device.I2c;
using Iot.Device.Ft232H;
using Iot.Device.Ft4222;
using Midpoint.Sensors;

namespace Midpoint.Firmware.Pi;

/// <summary>The USB-to-I2C bridges that can stand in for a Pi's own bus.</summary>
internal enum Bridge
{
    Ft4222,
    Ft232H,
}

/// <summary>Opens the hardware, or says why it cannot.</summary>
internal static class Peripherals
{
    public static I2cBus OpenBus(int number, Bridge? bridge)
    {
        try
        {
            return bridge switch
            {
                Bridge.Ft4222 => First(Ft4222Device.GetFt4222()).CreateOrGetI2cBus(0),
                Bridge.Ft232H => First(Ft232HDevice.GetFt232H()).CreateOrGetI2cBus(0),
                _ => I2cBus.Create(number),
            };
        }
        catch (Exception error) when (IsUnavailable(error))
        {
            throw new InputException(bridge is null
                ? $"Cannot open /dev/i2c-{number}: {Reason(error)} "
                    + "Enable I2C with raspi-config and join the i2c group, or use --bridge."
                : $"Cannot open the {bridge} bridge: {Reason(error)} Plug it in, and install FTDI's D2XX and LibFT4222 libraries.");
        }
    }

    public static GpioController WatchRisingEdges(int pin, Action onEdge)
    {
        try
        {
            var controller = new GpioController();
            controller.OpenPin(pin, PinMode.Input);
            controller.RegisterCallbackForPinValueChangedEvent(pin, PinEventTypes.Rising, (_, _) => onEdge());
            return controller;
        }
        catch (Exception error) when (IsUnavailable(error))
        {
            throw new InputException($"Cannot watch GPIO {pin}: {Reason(error)} Give its BCM number, and join the gpio group.");
        }
    }

    private static T First<T>(List<T> found) => found.Count > 0 ? found[0] : throw new IOException("None is connected.");

    private static bool IsUnavailable(Exception error) =>
        error is IOException or UnauthorizedAccessException or DllNotFoundException or NotSupportedException or ArgumentException
            or InvalidOperationException;

    private static string Reason(Exception error) =>
        error is DllNotFoundException ? "A native library is missing." : error.Message.TrimEnd('.') + ".";
}
