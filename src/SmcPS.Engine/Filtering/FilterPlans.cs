namespace SmcPS;

/// <summary>Assembles the loop's parts for each filter.</summary>
internal static class FilterPlans
{
    public static LoopPlan For(Problem problem, FilterOptions options)
    {
        if (options.Method == FilterMethod.Bootstrap && problem.Model.Structure is null) return new(new CustomMutation(problem.Model));
        CheckedModel model = problem.Model.StructureFor($"The {options.Method} filter");
        if (options.Method > FilterMethod.Guided) throw SmcException.Unsupported($"The {options.Method} filter is not available. Use Bootstrap.");
        DrawRule? rule = options.Method == FilterMethod.Guided ? Guided(model) : null;
        return new(new KernelMutation(model.States.Count, step => StepFormula.KindOf(problem, step), step => StepFormula.Of(model, problem, step, rule)));
    }

    private static DrawRule Guided(CheckedModel model) => model.Proposals.Count > 0
        ? DeclaredProposals.Rule(model)
        : throw SmcException.Unsupported($"The Guided filter draws as the model's propose block says, and this model has none. Add one, or use Bootstrap.");
}
