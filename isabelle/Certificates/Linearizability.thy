section \<open>What \<open>linearizable\<close> means\<close>

theory Linearizability
  imports Traces Statement
begin

text \<open>These are the notions of Herlihy and Wing. A history is a list of calls and returns.\<close>

datatype ('c, 'r) event = Call_Of int 'c | Return_Of int 'r

text \<open>An operation is a call with its thread, what it asks for and its time; and the time and the
  result of that thread's next return, if there is one.\<close>

datatype ('c, 'r) operation =
  Operation (caller: int) (request_of: 'c) (called_at: int) (response: "(int \<times> 'r) option")

fun next_return :: "int \<Rightarrow> int \<Rightarrow> ('c, 'r) event list \<Rightarrow> (int \<times> 'r) option"
  where
    "next_return t n [] = None"
  | "next_return t n (Call_Of _ _ # H) = next_return t (n + 1) H"
  | "next_return t n (Return_Of u r # H) = (if u = t then Some (n, r) else next_return t (n + 1) H)"

fun operations_from :: "int \<Rightarrow> ('c, 'r) event list \<Rightarrow> ('c, 'r) operation list"
  where
    "operations_from n [] = []"
  | "operations_from n (Call_Of t c # H) =
      Operation t c n (next_return t (n + 1) H) # operations_from (n + 1) H"
  | "operations_from n (Return_Of _ _ # H) = operations_from (n + 1) H"

definition precedes :: "('c, 'r) operation \<Rightarrow> ('c, 'r) operation \<Rightarrow> bool"
  where "precedes x y \<longleftrightarrow> (case response x of Some (n, _) \<Rightarrow> n < called_at y | None \<Rightarrow> False)"

text \<open>A sequential specification says that in the state \<open>a\<close>, the request \<open>c\<close> may yield the result \<open>r\<close>
  and the state \<open>b\<close>.\<close>

type_synonym ('a, 'c, 'r) sequential_spec = "'a \<Rightarrow> 'c \<Rightarrow> 'r \<Rightarrow> 'a \<Rightarrow> bool"

fun is_legal :: "('a, 'c, 'r) sequential_spec \<Rightarrow> 'a \<Rightarrow> (('c, 'r) operation \<times> 'r) list \<Rightarrow> 'a \<Rightarrow> bool"
  where
    "is_legal S a [] b \<longleftrightarrow> b = a"
  | "is_legal S a ((x, r) # W) b \<longleftrightarrow> (\<exists>a'. S a (request_of x) r a' \<and> is_legal S a' W b)"

text \<open>The sequential witness \<open>W\<close> has each finished operation with its result, and any of the others
  with some result. It has none twice, and none before one that precedes it.\<close>

definition is_witness :: "('c, 'r) operation set \<Rightarrow> (('c, 'r) operation \<times> 'r) list \<Rightarrow> bool"
  where "is_witness C W \<longleftrightarrow> fst ` set W \<subseteq> C \<and>
    (\<forall>x \<in> C. \<forall>n r. response x = Some (n, r) \<longrightarrow> (x, r) \<in> set W) \<and>
    sorted_wrt (\<lambda>x y. called_at x \<noteq> called_at y \<and> \<not> precedes y x) (map fst W)"

definition has_linearization :: "('a, 'c, 'r) sequential_spec \<Rightarrow> 'a \<Rightarrow> ('c, 'r) event list \<Rightarrow> bool"
  where "has_linearization S a H \<longleftrightarrow>
    (\<exists>W b. is_witness (set (operations_from 0 H)) W \<and> is_legal S a W b)"

subsection \<open>The histories of a program\<close>

text \<open>A program notes each call and each return in its state, by a step that also flips \<open>tick\<close>.\<close>

fun history_of :: "('s \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> 'e) \<Rightarrow> 's list \<Rightarrow> 'e list"
  where
    "history_of tick note (s' # s # ss) =
      history_of tick note (s # ss) @ (if tick s' = tick s then [] else [note s'])"
  | "history_of tick note _ = []"

text \<open>The specification runs on a copy of the state, which starts as the program's start state.\<close>

definition linearizable :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow>
    ('s \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> ('c, 'r) event) \<Rightarrow> ('s, 'c, 'r) sequential_spec \<Rightarrow> bool"
  where "linearizable \<rho> R P p tick note S \<longleftrightarrow>
    (\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow>
      has_linearization S (last ss) (history_of tick note ss))"

subsection \<open>The words in which a model says that\<close>

text \<open>A note is the thread, the number of the proc, and the arguments. For a return, it has the
  negated number and the result.\<close>

fun noted_event :: "int \<times> int \<times> int list \<Rightarrow> (int \<times> int list, int list) event"
  where "noted_event (t, k, vs) = (if k < 0 then Return_Of t vs else Call_Of t (k, vs))"

text \<open>The code for a request runs to its end as one step, with any choices, and does not fault. Code
  that would block faults instead.\<close>

definition in_one_step :: "'s code \<Rightarrow> ('s \<Rightarrow> bool) \<Rightarrow> (choices \<Rightarrow> 's \<Rightarrow> 's) \<Rightarrow>
    ('c \<Rightarrow> 's com) \<Rightarrow> ('s \<Rightarrow> 'r) \<Rightarrow> ('s, 'c, 'r) sequential_spec"
  where "in_one_step \<rho> fault choosing body result_in a c r b \<longleftrightarrow>
    (\<exists>cs. steps \<rho> (body c, choosing cs a) (Skip, b)) \<and> \<not> fault b \<and> r = result_in b"

end
