namespace SmcPS.Cmdlets;

/// <summary>Turns whatever was given as -Model into a model.</summary>
internal static class ModelInput
{
    public static SmcModel ToModel(object value, Func<string, string> resolvePath) => DataInput.Unwrap(value) switch
    {
        SmcModel model => model,
        SmcResult result => result.Model,
        IParticleModel custom => SmcModel.FromClass(custom),
        FileInfo file => SmcModel.Load(file.FullName),
        string text when text.Contains('{') => SmcModel.Parse(text),
        string text when text.AsSpan().ContainsAny('.', '/', '\\') => SmcModel.Load(resolvePath(text)),
        string name => SmcModel.BuiltIn(name),
        var other => throw SmcException.Argument(
            $"Model must be a model from New-SmcModel, a built-in name, a path or a model's text, and is a {other?.GetType().Name}."),
    };
}
