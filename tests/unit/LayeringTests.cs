using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;

namespace SmcPS.Tests;

public sealed partial class LayeringTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    // A folder may use those before it. The root is "".
    private static readonly string[] Layers =
    [
        "", "Numerics", "Data", "Language", "Kernels", "Models", "Particles", "Results", "Lookaheads",
        "Filtering", "Constrained", "Smoothing", "Samplers", "Diagnostics", "Fitting", "Storage",
    ];

    private static readonly Assembly Engine = typeof(SmcModel).Assembly;

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => code.Value, code => code.OperandType);

    [Fact]
    public void TheEngineNeverReferencesPowerShell() =>
        Assert.DoesNotContain(Engine.GetReferencedAssemblies(), name => name.Name!.Contains("Automation") || name.Name.Contains("PowerShell"));

    [Fact]
    public void NoFolderUsesALaterOne()
    {
        Dictionary<string, string> folders = FoldersOfTypes();
        Assert.Empty(folders.Values.Except(Layers));
        string[] faults = [.. (
            from type in Engine.GetTypes()
            let user = Outermost(type)
            from used in TypesUsedBy(type).Where(other => other.Assembly == Engine).Select(Outermost)
            where folders.ContainsKey(user) && folders.ContainsKey(used)
            where Array.IndexOf(Layers, folders[used]) > Array.IndexOf(Layers, folders[user])
            select $"{folders[user]}/{user} uses {folders[used]}/{used}").Distinct()];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    [Fact]
    public void AUseInsideAMethodIsSeen() => Assert.Contains(typeof(ModelChecker), TypesUsedBy(typeof(SmcModel)));

    private static Dictionary<string, string> FoldersOfTypes()
    {
        string root = Repository.File("src/SmcPS.Engine");
        var folders = new Dictionary<string, string>();
        foreach (string file in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories))
        {
            string folder = Path.GetRelativePath(root, file).Split(Path.DirectorySeparatorChar) is [var first, _, ..] ? first : "";
            foreach (Match type in Declaration().Matches(File.ReadAllText(file))) folders[type.Groups[1].Value] = folder;
        }
        return folders;
    }

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|record|interface|enum) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    private static string Outermost(Type type) => type.DeclaringType is { } outer ? Outermost(outer) : type.Name.Split('`')[0];

    private static IEnumerable<Type> TypesUsedBy(Type type)
    {
        MemberInfo[] members = type.GetMembers(Declared);
        return members.Concat(members.OfType<MethodBase>().SelectMany(MembersInBody))
            .Concat(type.GetInterfaces()).Append(type.BaseType).SelectMany(TypesIn).Distinct();
    }

    private static IEnumerable<Type> TypesIn(MemberInfo? member) => member switch
    {
        Type { HasElementType: true } array => TypesIn(array.GetElementType()),
        Type type => [type, .. type.GenericTypeArguments.SelectMany(TypesIn)],
        FieldInfo field => [.. TypesIn(field.DeclaringType), .. TypesIn(field.FieldType)],
        MethodBase method => method.GetParameters().Select(parameter => parameter.ParameterType)
            .Concat([method.DeclaringType, (method as MethodInfo)?.ReturnType]).SelectMany(TypesIn),
        _ => [],
    };

    private static IEnumerable<MemberInfo?> MembersInBody(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        Type[] methodArguments = method.IsGenericMethod ? method.GetGenericArguments() : [];
        for (int at = 0; at < code.Length;)
        {
            byte first = code[at++];
            OperandType operand = Operands[first == 0xFE ? (short)(first << 8 | code[at++]) : first];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                yield return method.Module.ResolveMember(
                    BitConverter.ToInt32(code, at), method.DeclaringType!.GetGenericArguments(), methodArguments);
            }
            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(code, at),
                _ => 4,
            };
        }
    }
}
