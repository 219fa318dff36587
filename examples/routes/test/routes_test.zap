defmodule RoutesTest do
  alias Routes.{Graph, Search}

  def test_a_detour_can_be_quicker() do
    network = Graph.parse("A B 10\nA C 3\nC B 4")!
    assert(Search.quickest(network, "A", "B")!.minutes == 7)
  end

  def test_a_bad_line_is_named() do
    assert(Graph.parse("A B soon") == {:error, "cannot read \"A B soon\""})
  end
end
