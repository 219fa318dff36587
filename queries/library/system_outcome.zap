# How a program that `System.cmd` ran has ended. Output that is not UTF-8 has U+FFFD for each bad byte, with a warning.
defmodule System.Outcome do
  defstruct do
    # Its exit status, or 128 plus the number of the signal that ended it.
    status :: i64
    # Its standard output.
    output :: String
    # Its standard error.
    errors :: String
  end

  # Whether the status is 0.
  def ok?(outcome :: System.Outcome) :: Bool do
    outcome.status == 0
  end
end
