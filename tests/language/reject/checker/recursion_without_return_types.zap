# Each header on a cycle needs its return type, and a mere caller does not.
def ping(n :: i64) do # error: needs-annotation
  pong(n)
end

def pong(n :: i64) do # error: needs-annotation
  ping(n)
end

def caller() do
  ping(1)
end

def locals() :: i64 do
  def left(n :: i64) do # error: needs-annotation
    right(n)
  end
  def right(n :: i64) do # error: needs-annotation
    left(n)
  end
  left(1)
end
