# Checked arithmetic among many live values, with a comparison pending, on equal operands, and with its result unused.
def crowded(a :: i64, b :: i64) :: i64 do
  smaller = a < b
  {c, d, e, f, g} = {a + a, b * b, a - b, b - 1, 3_000_000_000_000 - a}
  rises = c < d
  {h, i, j, k, l} = {c + d, d * e, e - f, f + g, g - c}
  {m, n, o, p, q} = {h + 1, i * 2, j - 3, k + 4, l - l}
  all = a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q

  if smaller and rises do
    all
  else
    0 - all
  end
end

def unused(n :: i64) :: i64 do
  _ = n + 1 # panic: integer overflow
  n
end

def main() do
  println("#{crowded(1, 2)} #{crowded(-5, -9)} #{crowded(9, 3)} #{unused(1)}")
  println("#{unused(9_223_372_036_854_775_807)}")
end
