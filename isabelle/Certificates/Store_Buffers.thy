section \<open>The store-buffer machine\<close>

theory Store_Buffers
  imports Statement
begin

text \<open>This is the machine of x86-TSO (Sewell and others, CACM 2010), and its variant PSO. Threads
  and the cells of memory have numbers. Each thread has a buffer with no bound: the writes that it
  has made and memory has not yet got, oldest first. Where that machine takes a lock for an atomic
  instruction, ours takes one step, an @{const Await} whose test says that the buffer is empty.\<close>

subsection \<open>Buffers\<close>

text \<open>A state holds the buffers as arrays: for each thread a length, and for each of its slots an
  address and a value. All that follows goes through the lists that they stand for.\<close>

datatype buffers = Buffers (buffer_length: "int \<Rightarrow> int")
  (buffer_address: "int \<Rightarrow> int \<Rightarrow> int") (buffer_value: "int \<Rightarrow> int \<Rightarrow> int")

definition pending_writes :: "buffers \<Rightarrow> int \<Rightarrow> (int \<times> int) list"
  where "pending_writes B t =
    map (\<lambda>k. (buffer_address B t k, buffer_value B t k)) [0..buffer_length B t - 1]"

text \<open>A row of which \<open>n\<close> slots were in use gets new contents. Slots that become free are cleared.\<close>

definition rewritten_row :: "int list \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> int) \<Rightarrow> int \<Rightarrow> int"
  where "rewritten_row xs n row k = (if k < 0 then row k
    else if k < int (length xs) then xs ! nat k else if k < n then 0 else row k)"

definition with_writes :: "buffers \<Rightarrow> int \<Rightarrow> (int \<times> int) list \<Rightarrow> buffers"
  where "with_writes B t ws = Buffers ((buffer_length B)(t := int (length ws)))
    (alter t (rewritten_row (map fst ws) (buffer_length B t)) (buffer_address B))
    (alter t (rewritten_row (map snd ws) (buffer_length B t)) (buffer_value B))"

theorem pending_with_writes:
  "pending_writes (with_writes B t ws) u = (if u = t then ws else pending_writes B u)"
  by (auto simp: pending_writes_def with_writes_def alter_def rewritten_row_def
    intro!: nth_equalityI)

subsection \<open>What a thread does\<close>

text \<open>A write of \<open>v\<close> to the address \<open>a\<close> joins the buffer of the thread \<open>t\<close>.\<close>

definition buffered_write :: "buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> buffers"
  where "buffered_write B t a v = with_writes B t (pending_writes B t @ [(a, v)])"

text \<open>A read sees the thread's latest buffered write to the address, or else the value \<open>m\<close> that
  memory has there.\<close>

definition buffered_read :: "buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where "buffered_read B t a m =
    (case map_of (rev (pending_writes B t)) a of Some v \<Rightarrow> v | None \<Rightarrow> m)"

text \<open>A fence, an atomic step, the start of a \<open>par\<close> and the end of a thread wait for this.\<close>

definition buffer_empty :: "buffers \<Rightarrow> int \<Rightarrow> bool"
  where "buffer_empty B t \<longleftrightarrow> pending_writes B t = []"

subsection \<open>What a buffer does\<close>

text \<open>A model says where its state has the buffers, and a row of signals with which the machine is
  shut down. It also says how it writes a test that is always defined; see @{const tests_defined}.\<close>

datatype 's machine = Machine
  (machine_buffers: "'s \<Rightarrow> buffers") (machine_update: "buffers \<Rightarrow> 's \<Rightarrow> 's")
  (machine_signal: "'s \<Rightarrow> int \<Rightarrow> bool") (machine_raise: "int \<Rightarrow> 's \<Rightarrow> 's")
  (machine_test: "'s \<Rightarrow> bool \<Rightarrow> bool")

text \<open>The write in slot \<open>k\<close> leaves the buffer. \<open>commit t a v\<close> makes it in memory.\<close>

type_synonym 's commit = "int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> 's"

definition drain_slot :: "'s machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> nat \<Rightarrow> 's \<Rightarrow> 's"
  where "drain_slot M commit t k s = (let B = machine_buffers M s; ws = pending_writes B t in
    machine_update M (with_writes B t (take k ws @ drop (Suc k) ws))
      (commit t (fst (ws ! k)) (snd (ws ! k)) s))"

text \<open>Under PSO the adversary names a slot. Its write leaves if it is the oldest to its address, and
  otherwise the oldest of all does.\<close>

definition leaving_slot :: "(int \<times> int) list \<Rightarrow> int \<Rightarrow> nat"
  where "leaving_slot ws k =
    (if 0 \<le> k \<and> k < int (length ws) \<and> (\<forall>j < nat k. fst (ws ! j) \<noteq> fst (ws ! nat k))
     then nat k else 0)"

text \<open>Draining is the work of further threads, so it happens at any time, and fairly. The one with
  the number \<open>d\<close> runs \<open>drain\<close> whenever the buffer of \<open>t\<close> is not empty, and is blocked while it is.
  Once the program has finished they end, one after the other, each with an empty buffer.\<close>

definition drain_or_stop :: "'s machine \<Rightarrow> int \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where "drain_or_stop M d t drain = Cond {s. buffer_empty (machine_buffers M s) t}
    (Basic (\<lambda>s. machine_raise M (2 * d + 1) s)) drain"

definition drainer :: "'s machine \<Rightarrow> int \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where "drainer M d t round =
    While {s. machine_test M s (\<not> machine_signal M s (2 * d + 1))}
      (Await {s. buffer_empty (machine_buffers M s) t \<longrightarrow> machine_signal M s (2 * d)} round)
      (Basic (\<lambda>s. machine_raise M (2 * d + 2) s))"

definition attended :: "'s machine \<Rightarrow> 's com \<Rightarrow> 's com list \<Rightarrow> 's com"
  where "attended M p drainers = Par ((p ;; Basic (\<lambda>s. machine_raise M 0 s)) # drainers)"

subsection \<open>A program on the machine\<close>

text \<open>The threads of \<open>p\<close> have the buffers from 0 to \<open>n - 1\<close>.\<close>

definition tso_drainers :: "'s machine \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> 's com) \<Rightarrow> 's com list"
  where "tso_drainers M n drain =
    map (\<lambda>t. drainer M t t (drain_or_stop M t t (drain t))) [0..n - 1]"

definition on_tso :: "'s machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where "on_tso M commit n p =
    attended M p (tso_drainers M n (\<lambda>t. Basic (\<lambda>s. drain_slot M commit t 0 s)))"

text \<open>PSO has a second drainer for each buffer, which chooses. The first sees to it that no write is
  passed over for ever. \<open>stream\<close> gives the choices in a state, and \<open>advance\<close> drops the first.\<close>

definition pso_drainers :: "('s \<Rightarrow> 's) \<Rightarrow> 's machine \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> 's com) \<Rightarrow> 's com list"
  where "pso_drainers advance M n drain =
    map (\<lambda>t. drainer M (n + t) t (drain_or_stop M (n + t) t (drain t) ;; Basic advance)) [0..n - 1]"

definition on_pso ::
    "('s \<Rightarrow> choices) \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> 's machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where "on_pso stream advance M commit n p =
    attended M p (tso_drainers M n (\<lambda>t. Basic (\<lambda>s. drain_slot M commit t 0 s)) @
      pso_drainers advance M n (\<lambda>t. Basic (\<lambda>s. drain_slot M commit t
        (leaving_slot (pending_writes (machine_buffers M s) t) (any_int (stream s) [0])) s)))"

text \<open>At the start the buffers are empty and no signal is raised. The environment changes neither.\<close>

definition machine_idle :: "'s machine \<Rightarrow> 's \<Rightarrow> bool"
  where "machine_idle M s \<longleftrightarrow>
    machine_buffers M s = Buffers (\<lambda>_. 0) (\<lambda>_ _. 0) (\<lambda>_ _. 0) \<and> machine_signal M s = (\<lambda>_. False)"

definition machine_kept :: "'s machine \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "machine_kept M s s' \<longleftrightarrow>
    machine_buffers M s' = machine_buffers M s \<and> machine_signal M s' = machine_signal M s"

end
