# Builds MAML, the XML that Get-Help reads. Each function returns its part as text.

function Write-Maml([Management.Automation.CmdletInfo[]] $Cmdlets, [hashtable] $Comments, [string] $Path) {
    $schemas = 'http://schemas.microsoft.com/maml'
    $document = [xml]@"
<helpItems schema="maml" xmlns="http://msh" xmlns:maml="$schemas/2004/10" xmlns:command="$schemas/dev/command/2004/10"
    xmlns:dev="$schemas/dev/2004/10">$(foreach ($cmdlet in $Cmdlets) { Format-Command $cmdlet $Comments })</helpItems>
"@
    $document.Save($Path)
}

function Format-Command([Management.Automation.CmdletInfo] $Cmdlet, [hashtable] $Comments) {
    $comment = $Comments["T:$($Cmdlet.ImplementingType.FullName)"]
    $descriptions = @{}
    foreach ($name in $Cmdlet.Parameters.Keys.Where{ $_ -notin [Management.Automation.Cmdlet]::CommonParameters }) {
        # An inherited parameter is documented where it is declared. One that is no property, such as -WhatIf, is PowerShell's own.
        $property = $Cmdlet.ImplementingType.GetProperty($name)
        $summary = $property ? $Comments["P:$($property.DeclaringType.FullName).$name"]?.SelectSingleNode('summary') : $null
        $descriptions[$name] = $property ? (Get-Paragraph $summary) : 'See about_CommonParameters.'
    }
    $sets = $Cmdlet.ParameterSets
    $parameters = $sets.Parameters.Where{ $descriptions.ContainsKey($_.Name) } | Group-Object Name
    $piped = $sets.Parameters.Where{ $_.ValueFromPipeline }.ForEach{ Get-TypeName $_.ParameterType } | Select-Object -Unique
    @"
<command:command>
  <command:details>
    <command:name>$($Cmdlet.Name)</command:name><command:verb>$($Cmdlet.Verb)</command:verb><command:noun>$($Cmdlet.Noun)</command:noun>
    $(Format-Description (Get-Paragraph $comment.SelectSingleNode('summary')))
  </command:details>
  $(Format-Description (Get-Paragraph $comment.SelectSingleNode('remarks')))
  <command:syntax>$(foreach ($set in $sets) { Format-Syntax $Cmdlet.Name $set $descriptions })</command:syntax>
  <command:parameters>$(foreach ($uses in $parameters) { Format-Parameter $uses.Group $descriptions[$uses.Name] })</command:parameters>
  <command:inputTypes>$(foreach ($type in $piped ?? 'None') { Format-Type 'inputType' $type })</command:inputTypes>
  <command:returnValues>$(foreach ($type in $Cmdlet.OutputType) { Format-Type 'returnValue' $type.Name })</command:returnValues>
  <maml:alertSet><maml:alert>
    <maml:para>The examples run from the module's folder: Set-Location (Get-Module SmcPS).ModuleBase</maml:para>
  </maml:alert></maml:alertSet>
  <command:examples>$(Format-Example $comment.SelectNodes('example'))</command:examples>
  <command:relatedLinks>$(Format-Link $Cmdlet.Name $comment.InnerText)</command:relatedLinks>
</command:command>
"@
}

function Format-Syntax([string] $Command, [Management.Automation.CommandParameterSetInfo] $Set, [hashtable] $Descriptions) {
    $parameters = $Set.Parameters.Where{ $Descriptions.ContainsKey($_.Name) } |
        Sort-Object -Stable { $_.Position -lt 0 ? [int]::MaxValue : $_.Position }, { -not $_.IsMandatory } |
        ForEach-Object { Format-Parameter $_ $Descriptions[$_.Name] }
    "<command:syntaxItem><maml:name>$Command</maml:name>$parameters</command:syntaxItem>"
}

# $Uses holds the parameter once for each set that it is in.
function Format-Parameter([Management.Automation.CommandParameterInfo[]] $Uses, [string[]] $Description) {
    $type = [Nullable]::GetUnderlyingType($Uses[0].ParameterType) ?? $Uses[0].ParameterType
    $item = $type.IsArray ? $type.GetElementType() : $type
    $values = $item.IsEnum ? $item.GetEnumNames() : $Uses[0].Attributes.Where{ $_ -is [ValidateSet] }.ValidValues
    $ways = @(if ($Uses.ValueFromPipeline -contains $true) { 'ByValue' }; if ($Uses.ValueFromPipelineByPropertyName -contains $true) { 'ByPropertyName' })
    $position = @($Uses.Position.Where{ $_ -ge 0 }; 'named')[0]
    $required = "$($Uses.IsMandatory -notcontains $false)".ToLowerInvariant()
    $choices = foreach ($value in $values) { "<command:parameterValue required='false'>$(Protect-Text $value)</command:parameterValue>" }
    @"
<command:parameter required="$required" globbing="false" position="$position"
    pipelineInput="$($ways ? "True ($($ways -join ', '))" : 'False')" aliases="$($Uses[0].Aliases ? $Uses[0].Aliases -join ', ' : 'none')">
  <maml:name>$($Uses[0].Name)</maml:name>
  $(Format-Description $Description)
  $(if ($values) { "<command:parameterValueGroup>$choices</command:parameterValueGroup>" })
  $(if ($type -ne [switch]) { "<command:parameterValue required='true'>$($type.Name)</command:parameterValue>" })
  <dev:type><maml:name>$($type.Name)</maml:name></dev:type>
</command:parameter>
"@
}

function Format-Example([Xml.XmlNodeList] $Examples) {
    $number = 0
    foreach ($example in $Examples) {
        # Get-Help prints the remarks straight after the code, and each title straight after the remarks.
        $remarks = "`n`n$((Get-Paragraph $example) -join "`n`n")"
        @"
<command:example>
  <maml:title>---------- Example $((++$number)) ----------</maml:title>
  <dev:code>$(Protect-Text (Get-Code $example))</dev:code>
  <dev:remarks><maml:para>$(Protect-Text $remarks)</maml:para></dev:remarks>
</command:example>
"@
    }
}

# The topics and the module's other cmdlets that a cmdlet's comment mentions.
function Format-Link([string] $Command, [string] $Text) {
    $mentioned = [regex]::Matches($Text, 'about_\w+|\b[A-Z]\w+-[A-Z]\w+').Value.Where{ $_ -like 'about_*' -or $_ -in $Cmdlets.Name }
    foreach ($name in @($mentioned; 'about_SmcPS') -ne $Command | Select-Object -Unique) {
        "<maml:navigationLink><maml:linkText>$name</maml:linkText><maml:uri /></maml:navigationLink>"
    }
}

function Format-Description([string[]] $Paragraphs) {
    "<maml:description>$(foreach ($text in $Paragraphs) { "<maml:para>$(Protect-Text $text)</maml:para>" })</maml:description>"
}

function Format-Type([string] $Element, [string] $Name) {
    "<command:$Element><dev:type><maml:name>$(Protect-Text $Name)</maml:name></dev:type></command:$Element>"
}

function Get-TypeName([type] $Type) { ([Nullable]::GetUnderlyingType($Type) ?? $Type).ToString() }

function Protect-Text([string] $Text) { [Security.SecurityElement]::Escape($Text) }
