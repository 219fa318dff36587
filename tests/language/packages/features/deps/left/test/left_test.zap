defmodule LeftTest do
  def test_that_no_user_reads() do
    missing()
  end
end
