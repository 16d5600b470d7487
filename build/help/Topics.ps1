# Turns a page of Markdown into the plain text of an about_ topic.
$script:Width = 80

# The page's title is dropped, and its first paragraph is the short description.
function ConvertTo-Topic([string] $Name, [string] $Markdown) {
    # A block is fenced code, a heading, or a run of lines that are not blank.
    $pattern = '(?m)^```(?s:.*?)^```|^#.*|(?:^(?!```|#).+\n?)+'
    $title, $summary, $blocks = [regex]::Matches($Markdown.ReplaceLineEndings("`n"), $pattern).Value
    'TOPIC', "    $Name", '', 'SHORT DESCRIPTION'
    Format-Block $summary
    if ($blocks[0] -notlike '#*') { '', 'LONG DESCRIPTION' }
    $afterHeading = $true
    foreach ($block in $blocks) {
        $isHeading = $block -like '#*'
        if ($isHeading -or -not $afterHeading) { '' }
        Format-Block $block
        $afterHeading = $isHeading
    }
}

function Format-Block([string] $Block) {
    $lines = $Block.TrimEnd() -split '\n'
    switch -Regex ($lines[0]) {
        '^```' { $lines | Select-Object -Skip 1 | Select-Object -SkipLast 1 | ForEach-Object { "        $_".TrimEnd() } }
        '^#' { (Remove-Markup $Block.TrimStart('#', ' ')).ToUpperInvariant() }
        '^\|' { Format-MarkdownTable $lines }
        '^(-|\d+\.) ' { foreach ($item in $Block -split '\n(?=(?:-|\d+\.) )') { Format-Paragraph $item '      ' } }
        default { Format-Paragraph $Block '    ' }
    }
}

function Format-MarkdownTable([string[]] $Lines) {
    $rows = foreach ($line in $Lines -notmatch '^[|:\s-]+$') {
        , @($line.Trim() -replace '^\||\|$' -split '(?<!\\)\|' | ForEach-Object { Remove-Markup $_.Replace('\|', '|') })
    }
    $widths = Get-ColumnWidth $rows
    Format-Row $rows[0] $widths
    Format-Row $widths.ForEach{ '-' * $_ } $widths
    $body = foreach ($row in $rows[1..($rows.Count - 1)]) { (Format-Row $row $widths) -join "`n" }
    # Rows that wrap need a blank line to tell them apart.
    $body -join (@($body) -match '\n' ? "`n`n" : "`n") -split '\n'
}

# Narrows the widest columns until the table fits.
function Get-ColumnWidth([object[]] $Rows) {
    $natural = foreach ($i in 0..($Rows[0].Count - 1)) { [Linq.Enumerable]::Max([int[]]$Rows.ForEach{ $_[$i].Length }) }
    for ($cap = $script:Width; ; $cap--) {
        $widths = [int[]]$natural.ForEach{ [Math]::Min($_, $cap) }
        if (2 + 2 * $widths.Count + [Linq.Enumerable]::Sum($widths) -le $script:Width) { return , $widths }
    }
}

function Format-Row([string[]] $Cells, [int[]] $Widths) {
    $columns = 0..($Widths.Count - 1)
    $wrapped = @(foreach ($i in $columns) { , @(Split-Line $Cells[$i] $Widths[$i]) })
    for ($line = 0; $wrapped.Where{ $_.Count -gt $line }; $line++) {
        "    $($columns.ForEach{ "$($wrapped[$_][$line])".PadRight($Widths[$_]) } -join '  ')".TrimEnd()
    }
}

# Drops links' targets and emphasis, and the marks around code, inside which nothing is markup.
function Remove-Markup([string] $Text) {
    $plain = $Text -replace '`([^`]*)`|!?\[([^\]]*)\]\([^)]*\)|\*\*(.+?)\*\*', { -join $_.Groups.Values.Value[1..3].Replace('`', '') }
    ($plain -replace '\s+', ' ').Trim()
}

function Format-Paragraph([string] $Text, [string] $Indent) {
    "    $((Split-Line (Remove-Markup $Text) ($script:Width - $Indent.Length)) -join "`n$Indent")" -split '\n'
}

function Split-Line([string] $Text, [int] $Length) { [regex]::Matches($Text, "\S.{0,$($Length - 1)}(?=\s|$)|\S+").Value }
