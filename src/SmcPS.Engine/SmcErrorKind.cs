namespace SmcPS;

/// <summary>What a <see cref="SmcException"/> is about.</summary>
public enum SmcErrorKind
{
    /// <summary>An argument or a setting is out of range, or contradicts another.</summary>
    InvalidArgument,

    /// <summary>The text of a model, a constraint or an expression is wrong.</summary>
    InvalidModel,

    /// <summary>The data or a saved file cannot be read as it stands.</summary>
    InvalidData,

    /// <summary>The method cannot be used with this model or result.</summary>
    Unsupported,

    /// <summary>The request is past a stated limit, or needs more memory than there is.</summary>
    LimitExceeded,

    /// <summary>A file or an outside program could not be used.</summary>
    Unavailable,
}
