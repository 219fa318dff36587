def growing() do
  Enum.reduce([1], [], fn _, acc -> [acc] end) # error: no-matching-function
end

# says: grows each time
# says: the function must take 1 parameter
def too_many_parameters() do
  Enum.map([1], fn a, b -> a + b end) # error: no-matching-function
end

def start_does_not_fit(bytes :: [u8]) do
  Enum.reduce(bytes, 300, &(&1 + &2)) # error: literal-range
end

def integer_start_is_no_float() do
  Enum.reduce([1.5], 0, &(&1 + &2)) # error: type-mismatch
end

def nil_start() do
  Enum.reduce([1], nil, &(&1 + &2)) # error: type-mismatch
end

def a_list_is_not_nil() do
  made = fn -> for x <- [1] do
    x
  end end
  nil == made() # error: type-mismatch
end

def too_early() do
  found = Enum.map([1], fn _ -> later() end) # error: capture-before-binding
  z = 1

  def later() do
    z
  end

  found
end

def failure_does_not_fit() :: (String -> i64) do
  fn text -> string_to_i64(text)? end # error: type-mismatch
end

# says: a refinement cannot use this function
def calls_a_value(n :: i64, f :: (i64 -> Bool)) :: i64 if Enum.any?([n], &f(&1)) do # error: impure-refinement
  1
end

# says: this value is never used
def dropped_operators(xs :: [i64]) do
  xs ++ xs # warning: unused-result
  1 in [1, 2] # warning: unused-result
  nil
end

def beside_a_panic() do
  Enum.map(panic("to do"), fn n -> n + missing end) # error: unknown-name
end

# says: `?` takes the value out of
def bare_ok(result :: :ok | {:error, String}) do
  (result)? # error: type-mismatch
end

def default_is_no_float(prices :: [f64]) do
  Enum.reduce(prices, %{}, &Map.put(&2, 1, Map.get(&2, 1, 0) + &1)) # error: type-mismatch
end
