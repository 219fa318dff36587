# Work that runs in parallel. A panic in a task ends the program, and so does the end of `main`.
#
# Where there are no threads, as on WASI, the work is done at once, in order.
defmodule Task do
  defstruct(a) do
    # No other task, channel or socket has this number.
    id :: i64
    _job :: Job(a)
  end

  # The runtime's job, and the function that takes its result out of a box.
  opaque Job(a) = {Box.Box, (Box.Box -> a)}

  # Starts `f`, and returns at once. The task goes on even if its value is dropped.
  #
  #     zap> task = Task.async(fn -> 6 * 7 end)
  #     zap> Task.await(task)
  #     42
  def async(f :: (-> a)) :: Task(a) do
    def open(boxed :: Box.Box) :: a do
      @unbox(boxed)
    end

    %Task{id: handle_number(), _job: {start(fn -> box(f()) end), open}}
  end

  # Waits for the task's result. Any task may ask for it, any number of times.
  def await(task :: Task(a)) :: a do
    {job, open} = task._job
    open(join(job))
  end

  # The results of all the tasks, in their order.
  #
  #     zap> Task.await_many([Task.async(fn -> 1 end), Task.async(fn -> 2 end)])
  #     [1, 2]
  def await_many(tasks :: [Task(a)]) :: [a] do
    List.map(tasks, await)
  end

  # As `Enum.map`, with the calls spread over the processor's cores. It is pure if `f` is.
  #
  # The calls start in no set order, and only about one for each core runs at a time. For calls that mostly wait, or
  # that wait for each other, use `async`.
  #
  #     zap> Task.map(1..4, &(&1 * &1))
  #     [1, 4, 9, 16]
  def map(items :: c, f :: (e -> b)) :: [b] where c: Enumerable(e) do
    case Enum.to_list(items) do
      [only] ->
        [f(only)]
      list ->
        map_list(list, f)
    end
  end

  defp map_list(list :: [a], f :: (a -> b)) :: [b] do
    @task_map(list, f)
  end

  defp start(body :: (-> Box.Box)) :: Box.Box do
    @task_start(body)
  end

  defp join(job :: Box.Box) :: Box.Box do
    @task_await(job)
  end

  defp box(value :: a) :: Box.Box do
    @box(value)
  end

  defp handle_number() :: i64 do
    @handle_number()
  end
end
