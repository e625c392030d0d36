namespace Midpoint.Simulation.Board;

/// <summary>A wire within the process, which takes no time.</summary>
internal sealed class DirectWire(Action<byte[], int> deliver) : IWire
{
    /// <summary>The bytes on their way to the board.</summary>
    public Queue<byte> Commands { get; } = new();

    public bool Send(byte[] buffer, int count, long nowNs)
    {
        deliver(buffer, count);
        return true;
    }

    public int Receive(byte[] buffer, long nowNs)
    {
        int count = 0;
        while (count < buffer.Length && Commands.TryDequeue(out byte value))
        {
            buffer[count++] = value;
        }

        return count;
    }

    public long Wait(long nowNs, long untilNs) => Commands.Count > 0 ? nowNs : untilNs;
}
