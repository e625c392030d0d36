using System.Reflection;

[assembly: AssemblyTitle("Midpoint.Firmware.Esp32")]
[assembly: AssemblyVersion("1.0.0.0")]
