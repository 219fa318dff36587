# Each pair does the same work: through protocols, and written for one type. The argument picks one, as in `add_i64` or
# `add_i64_by_hand`.
defmodule Point do
  derive Ordered

  defstruct do
    x :: i64
    y :: i64
  end

  defimpl Add do
    def add(left, right) do
      %Point{x: left.x + right.x, y: left.y + right.y}
    end
  end
end

defmodule Person do
  derive Ordered

  defstruct do
    age :: i64
    name :: String
  end
end

# Its order is written out, and is not that of its fields.
defmodule Job do
  defstruct do
    id :: i64
    cost :: i64
  end

  defimpl Ordered do
    def compare(left, right) do
      Kernel.compare(left.cost, right.cost)
    end
  end
end

defmodule Stack do
  defstruct(a) do
    items :: [a]
  end

  defimpl Enumerable(a), for: Stack(a) do
    def reduce_while(stack, acc, step) do
      reduce_while(stack.items, acc, step)
    end
  end
end

defmodule Tree do
  type Node = :leaf | {Node, i64, Node}

  defstruct do
    root :: Node
  end

  def span(low :: i64, high :: i64) :: Node do
    if low > high do
      :leaf
    else
      middle = (low + high) / 2
      {span(low, middle - 1), middle, span(middle + 1, high)}
    end
  end

  defimpl Enumerable(i64) do
    def reduce_while(tree, acc, step) do
      {_, result} = walk(tree.root, acc, step)
      result
    end

    defp walk(node :: Node, acc :: b, step :: (i64, b -> {:cont, b} | {:halt, b})) :: {:cont, b} | {:halt, b} do
      case node do
        :leaf ->
          {:cont, acc}
        {left, value, right} ->
          with {:cont, before} <- walk(left, acc, step),
               {:cont, next} <- step(value, before) do
            walk(right, next, step)
          end
      end
    end
  end
end

defmodule Generic do
  def total([] :: [a], sum :: a) :: a where a: Add do
    sum
  end

  def total([item | rest] :: [a], sum :: a) :: a where a: Add do
    total(rest, sum + item)
  end

  def below([] :: [a], _limit :: a, count :: i64) :: i64 where a: Ordered do
    count
  end

  def below([item | rest] :: [a], limit :: a, count :: i64) :: i64 where a: Ordered do
    if item < limit do
      below(rest, limit, count + 1)
    else
      below(rest, limit, count)
    end
  end

  def sum(items :: c, zero :: a) :: a where c: Enumerable(a), a: Add do
    Enum.reduce(items, zero, fn item, sum -> sum + item end)
  end

  def largest(items :: c, least :: a) :: a where c: Enumerable(a), a: Ordered do
    Enum.reduce(items, least, fn item, best ->
      if item > best do
        item
      else
        best
      end
    end)
  end

  def doubled(items :: c) :: [a] where c: Enumerable(a), a: Add do
    for item <- items do
      item + item
    end
  end
end

defmodule ByHand do
  def total([] :: [i64], sum :: i64) :: i64 do
    sum
  end

  def total([item | rest] :: [i64], sum :: i64) :: i64 do
    total(rest, sum + item)
  end

  def total_f64([] :: [f64], sum :: f64) :: f64 do
    sum
  end

  def total_f64([item | rest] :: [f64], sum :: f64) :: f64 do
    total_f64(rest, sum + item)
  end

  def total_points([] :: [Point], sum :: Point) :: Point do
    sum
  end

  def total_points([item | rest] :: [Point], sum :: Point) :: Point do
    total_points(rest, %Point{x: sum.x + item.x, y: sum.y + item.y})
  end

  def below([] :: [i64], _limit :: i64, count :: i64) :: i64 do
    count
  end

  def below([item | rest] :: [i64], limit :: i64, count :: i64) :: i64 do
    if item < limit do
      below(rest, limit, count + 1)
    else
      below(rest, limit, count)
    end
  end

  def below_f64([] :: [f64], _limit :: f64, count :: i64) :: i64 do
    count
  end

  def below_f64([item | rest] :: [f64], limit :: f64, count :: i64) :: i64 do
    if item < limit do
      below_f64(rest, limit, count + 1)
    else
      below_f64(rest, limit, count)
    end
  end

  def points_below([] :: [Point], _limit :: Point, count :: i64) :: i64 do
    count
  end

  def points_below([item | rest] :: [Point], limit :: Point, count :: i64) :: i64 do
    if item.x < limit.x or (item.x == limit.x and item.y < limit.y) do
      points_below(rest, limit, count + 1)
    else
      points_below(rest, limit, count)
    end
  end

  def people_below([] :: [Person], _limit :: Person, count :: i64) :: i64 do
    count
  end

  def people_below([item | rest] :: [Person], limit :: Person, count :: i64) :: i64 do
    if item.age < limit.age or (item.age == limit.age and item.name < limit.name) do
      people_below(rest, limit, count + 1)
    else
      people_below(rest, limit, count)
    end
  end

  def jobs_below([] :: [Job], _limit :: Job, count :: i64) :: i64 do
    count
  end

  def jobs_below([item | rest] :: [Job], limit :: Job, count :: i64) :: i64 do
    if item.cost < limit.cost do
      jobs_below(rest, limit, count + 1)
    else
      jobs_below(rest, limit, count)
    end
  end

  def largest([] :: [Point], best :: Point) :: Point do
    best
  end

  def largest([item | rest] :: [Point], best :: Point) :: Point do
    if item.x > best.x or (item.x == best.x and item.y > best.y) do
      largest(rest, item)
    else
      largest(rest, best)
    end
  end

  def total_tree(:leaf :: Tree.Node, sum :: i64) :: i64 do
    sum
  end

  def total_tree({left, value, right} :: Tree.Node, sum :: i64) :: i64 do
    total_tree(right, total_tree(left, sum) + value)
  end

  def total_vector(items :: Vector(i64), index :: i64, sum :: i64) :: i64 do
    if index < Vector.size(items) do
      total_vector(items, index + 1, sum + items[index])
    else
      sum
    end
  end

  def doubled([] :: [i64]) :: [i64] do
    []
  end

  def doubled([item | rest] :: [i64]) :: [i64] do
    [item + item | doubled(rest)]
  end
end

defmodule Inputs do
  defstruct do
    integers :: [i64]
    floats :: [f64]
    points :: [Point]
    people :: [Person]
    jobs :: [Job]
    vector :: Vector(i64)
    tree :: Tree
  end

  def new(size :: i64) :: Inputs do
    integers = Enum.map(1..size, &((&1 * &1) rem size))

    %Inputs{
      integers: integers,
      floats: Enum.map(integers, i64_to_f64),
      points: Enum.map(integers, point),
      people: Enum.map(integers, person),
      jobs: Enum.map(integers, job),
      vector: Vector.from_list(integers),
      tree: %Tree{root: Tree.span(1, size)}
    }
  end

  def point(n :: i64) :: Point do
    %Point{x: n rem 7, y: n}
  end

  def person(n :: i64) :: Person do
    %Person{age: n rem 7, name: "person #{n}"}
  end

  def job(n :: i64) :: Job do
    %Job{id: -n, cost: n}
  end
end

defmodule Pairs do
  import Inputs, only: [point: 1, person: 1, job: 1]

  defp digest(point :: Point) :: i64 do
    point.x + point.y
  end

  def run(name :: String, n :: i64, inputs :: Inputs) :: i64 do
    case name do
      "add_i64" ->
        Generic.total(inputs.integers, n)
      "add_i64_by_hand" ->
        ByHand.total(inputs.integers, n)
      "add_f64" ->
        f64_to_i64(Generic.total(inputs.floats, i64_to_f64(n)))
      "add_f64_by_hand" ->
        f64_to_i64(ByHand.total_f64(inputs.floats, i64_to_f64(n)))
      "add_struct" ->
        digest(Generic.total(inputs.points, point(n)))
      "add_struct_by_hand" ->
        digest(ByHand.total_points(inputs.points, point(n)))
      "ordered_i64" ->
        Generic.below(inputs.integers, n, 0)
      "ordered_i64_by_hand" ->
        ByHand.below(inputs.integers, n, 0)
      "ordered_f64" ->
        Generic.below(inputs.floats, i64_to_f64(n), 0)
      "ordered_f64_by_hand" ->
        ByHand.below_f64(inputs.floats, i64_to_f64(n), 0)
      "ordered_struct" ->
        Generic.below(inputs.jobs, job(n), 0)
      "ordered_struct_by_hand" ->
        ByHand.jobs_below(inputs.jobs, job(n), 0)
      "derived" ->
        Generic.below(inputs.points, point(n), 0)
      "derived_by_hand" ->
        ByHand.points_below(inputs.points, point(n), 0)
      "derived_with_string" ->
        Generic.below(inputs.people, person(n), 0)
      "derived_with_string_by_hand" ->
        ByHand.people_below(inputs.people, person(n), 0)
      "sum_list" ->
        Generic.sum(inputs.integers, n)
      "sum_list_by_hand" ->
        ByHand.total(inputs.integers, n)
      "sum_vector" ->
        Generic.sum(inputs.vector, n)
      "sum_vector_by_hand" ->
        ByHand.total_vector(inputs.vector, 0, n)
      "sum_stack" ->
        digest(Generic.sum(%Stack{items: inputs.points}, point(n)))
      "sum_stack_by_hand" ->
        digest(ByHand.total_points(inputs.points, point(n)))
      "sum_tree" ->
        Generic.sum(inputs.tree, n)
      "sum_tree_by_hand" ->
        ByHand.total_tree(inputs.tree.root, n)
      "largest_stack" ->
        digest(Generic.largest(%Stack{items: inputs.points}, point(n)))
      "largest_stack_by_hand" ->
        digest(ByHand.largest(inputs.points, point(n)))
      "for_list" ->
        hd(Generic.doubled(inputs.integers))
      "for_list_by_hand" ->
        hd(ByHand.doubled(inputs.integers))
      "for_stack" ->
        hd(Generic.doubled(%Stack{items: inputs.integers}))
      "for_stack_by_hand" ->
        hd(ByHand.doubled(inputs.integers))
      _ ->
        panic("there is no loop #{name}")
    end
  end

  def repeat(name :: String, rounds :: i64, size :: i64, inputs :: Inputs, total :: i64) :: i64 do
    if rounds == 0 do
      total
    else
      repeat(name, rounds - 1, size, inputs, total + run(name, size / 2 + rounds rem 2, inputs))
    end
  end
end

def main([name, rounds, size]) do
  n = string_to_i64(size)!
  println("#{Pairs.repeat(name, string_to_i64(rounds)!, n, Inputs.new(n), 0)}")
end
