# The two records of what users rely on. The build and a test fail when the code departs from them, until they are refreshed.
$script:ApiFile = Join-Path $script:Root 'src/SmcPS.Engine/PublicAPI.Shipped.txt'
$script:ParameterFile = Join-Path $script:Root 'tests/pester/Parameters.txt'

function Update-Contract {
    Update-PublicApi
    Build-Module
    Import-Module "$script:Root/SmcPS.psd1"
    Write-LineFile $script:ParameterFile (Get-ParameterSnapshot)
}

# Against an empty list, the analyzer reports every public symbol, spelt as the list must have it.
function Update-PublicApi {
    $before = [IO.File]::ReadAllLines($script:ApiFile)
    $log = Join-Path ([IO.Directory]::CreateDirectory($script:Artifacts)) 'public-api.sarif'
    [IO.File]::Delete($log)
    Write-LineFile $script:ApiFile '#nullable enable'
    try {
        # The other analyzers are off, as a log makes them run even their hidden rules, which takes minutes.
        $settings = "ErrorLog=$log", 'TreatWarningsAsErrors=false', 'EnableNETAnalyzers=false', 'EnforceCodeStyleInBuild=false'
        Invoke-Dotnet (@('build', "$script:Root/src/SmcPS.Engine", '-consoleLoggerParameters:ErrorsOnly') + $settings.ForEach{ "-property:$_" })
        $findings = (Get-Content -LiteralPath $log -Raw | ConvertFrom-Json).runs.results | Where-Object ruleId -EQ 'RS0016'
        $symbols = [Collections.Generic.SortedSet[string]]::new([string[]]$findings.properties.customProperties.APIName, [StringComparer]::Ordinal)
    }
    catch {
        Write-LineFile $script:ApiFile $before
        throw
    }
    Write-LineFile $script:ApiFile (@('#nullable enable') + $symbols)
}

# A line for each cmdlet of the imported module, and one for each of its parameters.
function Get-ParameterSnapshot {
    foreach ($command in Get-Command -Module SmcPS | Sort-Object Name -Culture '') {
        "$command -> $($command.OutputType.Name -join ', ')$(if ($command.DefaultParameterSet) { "; default set $($command.DefaultParameterSet)" })"
        $own = $command.Parameters.Values | Where-Object Name -NotIn ([Management.Automation.Cmdlet]::CommonParameters)
        foreach ($parameter in $own | Sort-Object Name -Culture '') { "$command $(Format-ParameterLine $parameter)" }
    }
}

function Format-ParameterLine([Management.Automation.ParameterMetadata] $Parameter) {
    $type = [Nullable]::GetUnderlyingType($Parameter.ParameterType) ?? $Parameter.ParameterType
    $item = $type.IsArray ? $type.GetElementType() : $type
    $values = $item.IsEnum ? $item.GetEnumNames() : $Parameter.Attributes.Where{ $_ -is [ValidateSet] }.ValidValues
    $parts = @(
        "-$($Parameter.Name) <$($type.Name)>"
        if ($values) { $values -join '|' }
        if ($Parameter.Aliases) { "alias $($Parameter.Aliases -join ', ')" }
        foreach ($set in $Parameter.ParameterSets.GetEnumerator() | Sort-Object Key -Culture '') {
            @(
                if ($set.Key -ne '__AllParameterSets') { "in $($set.Key)" }
                if ($set.Value.IsMandatory) { 'mandatory' }
                if ($set.Value.Position -ge 0) { "position $($set.Value.Position)" }
                if ($set.Value.ValueFromPipeline) { 'piped' }
                if ($set.Value.ValueFromPipelineByPropertyName) { 'piped by name' }
                if ($set.Value.ValueFromRemainingArguments) { 'takes the rest' }
            ) -join ', '
        }
    )
    $parts -ne '' -join '; '
}

# With the same line ends on every system.
function Write-LineFile([string] $Path, [string[]] $Lines) { [IO.File]::WriteAllText($Path, "$($Lines -join "`n")`n") }
