# Mathematical functions. Angles are in radians.
defmodule Math do
  # The square root.
  #
  #     zap> Math.sqrt(6.25)
  #     2.5
  def sqrt(x :: f64) :: f64 do
    @sqrt(x)
  end

  # A number raised to a power. For integers, a negative power panics.
  def pow(base :: f64, exponent :: f64) :: f64 do
    @pow(base, exponent)
  end

  def pow(base :: i64, exponent :: i64) :: i64 do
    cond do
      exponent < 0 ->
        panic("a negative exponent is out of range")
      exponent == 0 ->
        1
      exponent rem 2 == 1 ->
        base * pow(base, exponent - 1)
      true ->
        pow(base * base, exponent / 2)
    end
  end

  # The exponential function.
  def exp(x :: f64) :: f64 do
    @exp(x)
  end

  # The natural logarithm.
  def log(x :: f64) :: f64 do
    @log(x)
  end

  # The sine.
  def sin(x :: f64) :: f64 do
    @sin(x)
  end

  # The cosine.
  def cos(x :: f64) :: f64 do
    @cos(x)
  end

  # The tangent.
  def tan(x :: f64) :: f64 do
    @tan(x)
  end

  # The angle of the point (x, y).
  def atan2(y :: f64, x :: f64) :: f64 do
    @atan2(y, x)
  end

  # Rounds down.
  def floor(x :: f64) :: f64 do
    @floor(x)
  end

  # Rounds up.
  def ceil(x :: f64) :: f64 do
    @ceil(x)
  end

  # Rounds to the nearest whole number, and ties away from zero.
  #
  #     zap> Math.round(-2.5)
  #     -3.0
  def round(x :: f64) :: f64 do
    @round(x)
  end

  # Half a turn.
  def pi() :: f64 do
    3.141592653589793
  end

  # A number written with this many decimals.
  #
  #     zap> Math.format(Math.pi(), 3)
  #     "3.142"
  def format(x :: f64, decimals :: i64) :: String do
    @format_float(x, decimals)
  end

  # The greatest common divisor, which is never negative.
  #
  #     zap> Math.gcd(12, -18)
  #     6
  def gcd(left :: i64, right :: i64) :: i64 do
    if right == 0 do
      abs(left)
    else
      gcd(right, left rem right)
    end
  end

  # The remainder that has the sign of the divisor.
  #
  #     zap> Math.mod(-7, 3)
  #     2
  def mod(number :: i64, divisor :: i64) :: i64 do
    left = number rem divisor
    if left != 0 and left < 0 != (divisor < 0) do
      left + divisor
    else
      left
    end
  end
end
