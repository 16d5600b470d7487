# Reads the compiler's file of XML comments as plain text.

# Each member's element, by an id such as T:SmcPS.Cmdlets.NewSmcModelCommand.
function Read-Comment([string] $Path) {
    $document = [xml]::new()
    $document.PreserveWhitespace = $true
    $document.Load($Path)
    $members = @{}
    foreach ($member in $document.SelectNodes('//member')) { $members[$member.GetAttribute('name')] = $member }
    $members
}

# The paragraphs of an element, without any code block.
function Get-Paragraph([Xml.XmlNode] $Element) {
    if (-not $Element) { return }
    $text = foreach ($node in $Element.ChildNodes) {
        switch ($node.LocalName) {
            'code' { }
            { $_ -in 'para', 'list', 'item' } { "`0$((Get-Paragraph $node) -join "`0")`0" }
            { $_ -in 'see', 'paramref' -and -not $node.InnerText } { $node.Attributes[0].Value -replace '\(.*' -replace '^.*[.:]' }
            default { $node.InnerText }
        }
    }
    ((-join $text).Split("`0") -replace '\s+', ' ').Trim().Where{ $_ }
}

# An example's code, without the indent that its lines share.
function Get-Code([Xml.XmlNode] $Example) {
    $lines = $Example.SelectSingleNode('code').InnerText.TrimEnd() -replace '^\s*\n' -split '\r?\n'
    $indent = ($lines -match '\S' | ForEach-Object { $_.Length - $_.TrimStart().Length } | Measure-Object -Minimum).Minimum
    $lines -replace "^ {0,$indent}" -join "`n"
}
