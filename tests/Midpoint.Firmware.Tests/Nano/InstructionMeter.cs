using System.Reflection;
using System.Runtime.Loader;
using Midpoint.Deltas;
using Midpoint.NanoBuild;
using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace Midpoint.Firmware.Tests.Nano;

/// <summary>
/// Counts the IL instructions that the portable firmware executes, in copies of its assemblies with a counter in every block.
/// </summary>
internal sealed class InstructionMeter() : AssemblyLoadContext(isCollectible: true)
{
    private const string Counters = "Counters";
    private const int Seconds = 20;

    /// <summary>The instructions of each method for each second of data, once the board has settled.</summary>
    public static Dictionary<string, double> PerSecond(bool isBmi160) =>
        Count(nameof(RunBoard), isBmi160).ToDictionary(pair => pair.Key, pair => pair.Value / (double)Seconds);

    /// <summary>What one more sample costs the preintegrator: the inner loop, on its longest path short of clipping.</summary>
    public static int PerSample() => Count(nameof(RunSamples), 11).Values.Sum() - Count(nameof(RunSamples), 10).Values.Sum();

    public static void RunBoard(bool isBmi160, Action startCounting)
    {
        var board = new ScriptedBoard(isBmi160);
        var loop = new BoardLoop(board, board, board, new SettingsMessage(), session: 1);
        board.Run(loop, 10);
        startCounting();
        board.Run(loop, Seconds);
    }

    public static void RunSamples(int count, Action startCounting)
    {
        var preintegrator = new Preintegrator();
        preintegrator.Restart(new SampleFormat(gyroscopeFirst: true, bigEndian: true), null);
        preintegrator.Begin(0, 5_000_000, sampleCount: 20, samplesPerKnot: 20);
        startCounting();
        preintegrator.Add(new byte[count * SampleFormat.Size], 0, count);
    }

    private static Dictionary<string, int> Count(string scenario, object argument)
    {
        var meter = new InstructionMeter();
        Assembly[] metered = [meter.LoadCounting(typeof(Preintegrator).Assembly), meter.LoadCounting(typeof(BoardLoop).Assembly)];
        FieldInfo[] counters = [.. metered.SelectMany(assembly => assembly.GetType(Counters)!.GetFields())];
        meter.LoadFromAssemblyPath(typeof(InstructionMeter).Assembly.Location).GetType(typeof(InstructionMeter).FullName!)!
            .GetMethod(scenario)!.Invoke(null, [argument, () => Array.ForEach(counters, counter => counter.SetValue(null, 0))]);
        Dictionary<string, int> counts = counters.ToDictionary(counter => counter.Name, counter => (int)counter.GetValue(null)!);
        meter.Unload();
        return counts;
    }

    private static void AddCounting(Mono.Cecil.Cil.MethodBody body, FieldDefinition counter)
    {
        body.SimplifyMacros();
        Instruction[] code = [.. body.Instructions];
        HashSet<Instruction?> leaders =
        [
            code[0],
            .. code.SelectMany(instruction =>
                instruction.Operand as Instruction[] ?? (instruction.Operand is Instruction target ? [target] : [])),
            .. code.Where(instruction => instruction.OpCode.FlowControl is not (FlowControl.Next or FlowControl.Call)).Select(
                i => i.Next),
            .. body.ExceptionHandlers.Select(handler => handler.TryStart),
        ];
        ILProcessor editor = body.GetILProcessor();
        for (int i = code.Length - 1, length = 1; i >= 0; i--, length++)
        {
            if (leaders.Contains(code[i]))
            {
                // Branches point at the leader, so it becomes the start of the counting, and its own work moves behind that.
                Instruction moved = Instruction.Create(OpCodes.Nop);
                (moved.OpCode, moved.Operand, code[i].OpCode, code[i].Operand) =
                    (code[i].OpCode, code[i].Operand, OpCodes.Ldsfld, counter);
                editor.InsertAfter(code[i], moved);
                editor.InsertBefore(moved, Instruction.Create(OpCodes.Ldc_I4, length));
                editor.InsertBefore(moved, Instruction.Create(OpCodes.Add));
                editor.InsertBefore(moved, Instruction.Create(OpCodes.Stsfld, counter));
                length = 0;
            }
        }
    }

    private Assembly LoadCounting(Assembly original)
    {
        using var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(AppContext.BaseDirectory);
        using var module = ModuleDefinition.ReadModule(original.Location, new ReaderParameters { AssemblyResolver = resolver });
        var counters = new TypeDefinition("", Counters, Mono.Cecil.TypeAttributes.Public, module.TypeSystem.Object);
        foreach (MethodDefinition method in module.GetTypes().SelectMany(type => type.Methods).Where(
            m => m.HasBody && !m.IsConstructor))
        {
            counters.Fields.Add(new(
                $"{method.DeclaringType.Name}.{method.Name}",
                Mono.Cecil.FieldAttributes.Public | Mono.Cecil.FieldAttributes.Static, module.TypeSystem.Int32));
            AddCounting(method.Body, counters.Fields[^1]);
        }

        module.Types.Add(counters);
        using var stream = new MemoryStream();
        module.Write(stream);
        stream.Position = 0;
        return LoadFromStream(stream);
    }
}
