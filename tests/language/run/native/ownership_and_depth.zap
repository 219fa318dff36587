# Values that are shared, dropped on one path, or handed on by a tail call are each freed once.
defmodule Node do
  defstruct do
    label :: String
    children :: [Node] = []
    sibling :: {Node, String} | nil = nil
  end
end

type Thunk = (-> Thunk | String)

def grow(text :: String, 0 :: i64) :: String do
  text
end

def grow(text :: String, n :: i64) :: String do
  grow(text <> "x", n - 1)
end

def swap(a :: {String, i64}, b :: {String, i64}, n :: i64) :: {String, i64} do
  if n == 0 do
    a
  else
    swap(b, a, n - 1)
  end
end

def bounce(n :: i64, word :: String) :: Thunk | String do
  def again() :: Thunk | String do
    bounce(n - 1, word)
  end

  if n == 0 do
    word
  else
    again
  end
end

def force(value :: Thunk | String) :: String do
  case value do
    text :: String ->
      text
    thunk ->
      force(thunk())
  end
end

def spin() :: Never do
  spin()
end

def main() do
  word = "w#{1}"
  twice = word <> word
  println("#{word} #{twice} #{string_length(grow(word, 100_000))} #{word}")
  println(inspect(swap({word, 1}, {twice, 2}, 3)))
  leaf = %Node{label: word}
  tree = %Node{label: twice, children: [leaf, leaf], sibling: {leaf, word}}
  println(inspect(%Node{tree | children: tl(tree.children)}.sibling))
  println(force(bounce(1000, word)))
  pieces = String.split(twice <> " tail", " ")
  println(hd(pieces) <> "!" <> inspect(pieces))
  mixed :: %{i64 | String | {f64, nil} => [Atom]} = %{1 => [:a], "1" => [], {-0.0, nil} => [:b?]}
  println(inspect({Map.get(mixed, {0.0, nil}), Map.keys(mixed), Set.from_list([{}, {}])}))
  if word == "never" do
    spin()
  end
end
