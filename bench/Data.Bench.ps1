# Seconds to read a million rows of a time and two numbers, in each form.
Import-Module "$PSScriptRoot/../SmcPS.psd1"
$folder = New-Item -ItemType Directory (Join-Path ([IO.Path]::GetTempPath()) "smc-bench-$PID")
$random = [Random]::new(1)
$rows = foreach ($t in 1..1000000) { [ValueTuple]::Create($t, [Math]::Round(1000 * $random.NextDouble(), 4), $random.Next(100)) }
$forms = [ordered]@{
    'Plain CSV' = 't,y,n', '{0},{1},{2}'
    'Semicolons, decimal commas and dates' = 'time;y;n', '{3:dd.MM.yyyy HH:mm};{4};{2}'
    'JSON, one object a line' = '', '{{"t":{0},"y":{1},"n":{2}}}'
}
try {
    foreach ($form in $forms.Keys) {
        $header, $pattern = $forms[$form]
        $lines = foreach ($row in $rows) {
            $cells = $row.Item1, $row.Item2, $row.Item3, [datetime]::UnixEpoch.AddMinutes($row.Item1), "$($row.Item2)".Replace('.', ',')
            [string]::Format([cultureinfo]::InvariantCulture, $pattern, $cells)
        }
        $path = Join-Path $folder 'data.txt'
        [IO.File]::WriteAllText($path, "$header`n$($lines -join "`n")")
        $lines = $null
        [GC]::Collect()
        [pscustomobject]@{ Form = $form; Seconds = [Math]::Round((Measure-Command { Import-SmcData $path }).TotalSeconds, 1) }
    }
}
finally {
    Remove-Item -LiteralPath $folder -Recurse
}
