# An export is known outside by its bare name, so it has one overload and no type variable.
defmodule Prices do
  export def fee(0) :: i64 do
    0
  end

  export def fee(count :: i64) :: i64 do
    count + 2
  end

  def fee(label :: String) :: String do
    label
  end

  pure export def total(count :: i64, each :: i64 \\ 1) :: i64 do
    count * each
  end

  export def total(count :: f64, each :: f64) :: f64 do # error: duplicate-definition
    count * each
  end

  export def first(items :: [a]) :: a | nil do # error: invalid-type
    List.first(items)
  end

  export def untyped(value) do # error: invalid-type
    value
  end
end

defmodule Taxes do
  export def fee() :: i64 do # error: duplicate-definition
    1
  end
end
