using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Midpoint.Firmware.Tests.Nano;

/// <summary>What nanoCLR loads without complaint and then runs wrongly, crashes on, or allocates for.</summary>
internal static class NanoRules
{
    private const int MostMembers = 255, LongestMethod = 29_000;

    // The members of mscorlib that are known to allocate nothing.
    private static readonly string[] FreeCalls =
    [
        "Array::Copy", "Array::Clear", "BitConverter::ToInt32", "BitConverter::ToSingle", "BitConverter::DoubleToInt64Bits",
        "Single::IsNaN", "Monitor::Enter", "Monitor::Exit", "Thread::Sleep",
    ];

    public static IEnumerable<string> Breaches(TypeDefinition type)
    {
        (bool Holds, string Rule)[] rules =
        [
            (!type.HasGenericParameters, "generics"),
            (!type.IsValueType || type.IsEnum, "struct"),
            (type.Fields.Count <= MostMembers && type.Methods.Count <= MostMembers, "too many members"),
            (type.Fields.All(field => !field.IsStatic || field.IsLiteral), "static field"),
        ];
        return rules.Where(rule => !rule.Holds).Select(rule => $"{type.Name}: {rule.Rule}")
            .Concat(type.Fields.Select(field => Breach(field.FieldType)).OfType<string>().Select(rule => $"{type.Name}: {rule}"))
            .Concat(type.Methods.SelectMany(
                method => Breaches(method).Distinct().Select(rule => $"{type.Name}.{method.Name}: {rule}")));
    }

    /// <summary>Whatever may allocate, other than to throw, in the methods that can be reached from one.</summary>
    public static IEnumerable<string> Allocations(MethodDefinition root, Func<TypeDefinition, bool> isOurs)
    {
        MethodDefinition[] all =
            [.. root.Module.GetTypes().Where(isOurs).SelectMany(type => type.Methods).Where(method => method.HasBody)];
        var reached = new List<MethodDefinition> { root };
        for (int i = 0; i < reached.Count; i++)
        {
            foreach (Instruction instruction in reached[i].Body.Instructions)
            {
                var called = instruction.Operand as MethodReference;
                bool allocates = instruction.OpCode.Code switch
                {
                    Code.Newobj => instruction.Next.OpCode.Code != Code.Throw,
                    Code.Ldstr => instruction.Next.Next?.OpCode.Code != Code.Throw,
                    Code.Newarr or Code.Box => true,
                    _ => called is not (null or MethodDefinition)
                        && !FreeCalls.Contains($"{called.DeclaringType.Name}::{called.Name}"),
                };
                if (allocates)
                {
                    yield return $"{reached[i].DeclaringType.Name}.{reached[i].Name}: {instruction.OpCode}";
                }

                if (called is MethodDefinition target)
                {
                    reached.AddRange([.. all.Where(
                        m => m == target || (target.IsVirtual && m.IsVirtual && m.Name == target.Name)).Except(reached)]);
                }
            }
        }
    }

    private static IEnumerable<string> Breaches(MethodDefinition method)
    {
        if (!method.HasBody)
        {
            return [];
        }

        MethodBody body = method.Body;
        string?[] found =
        [
            method.HasGenericParameters ? "generics" : null,
            body.Variables.Count > MostMembers || body.MaxStackSize > MostMembers ? "too many locals" : null,
            body.CodeSize > LongestMethod ? "too long" : null,
            Breach(method.ReturnType),
            .. method.Parameters.Select(parameter => Breach(parameter.ParameterType)),
            .. body.Variables.Select(variable => Breach(variable.VariableType)),
            .. body.Instructions.Select(instruction => instruction switch
            {
                { OpCode.Code: Code.Localloc } => "stackalloc",
                { Operand: GenericInstanceMethod } => "generics",
                { Operand: TypeReference type } => Breach(type),
                { Operand: MemberReference member } => Breach(member.DeclaringType),
                _ => instruction.OpCode.Name.Contains(".ovf", StringComparison.Ordinal) ? "checked arithmetic" : null,
            }),
        ];
        return found.OfType<string>();
    }

    private static string? Breach(TypeReference type) => type switch
    {
        GenericInstanceType or GenericParameter => "generics",
        ArrayType { Rank: > 1 } => "multi-dimensional array",
        PointerType or PinnedType => "pointer",
        TypeSpecification wrapper => Breach(wrapper.ElementType),
        _ => type.MetadataType is MetadataType.UInt32 or MetadataType.UInt64 ? "unsigned integer" : null,
    };
}
