section \<open>Queues on which sends and receives commute\<close>

theory Pipes
  imports Effects
begin

text \<open>A pipe is a queue that is used only to send and to receive. A send and a receive that are both
  possible leave each other so, and their order does not matter.\<close>

datatype (plugins only:) (dead 's) pipe = Pipe
  (sends: "(thread \<times> int) list") (receives: "(thread \<times> int) list")  \<comment> \<open>threads and locations\<close>
  (capacity: int) (positions: "int list")
  (blank: cell_values)  \<comment> \<open>what a receive leaves at the last position\<close>
  (filled: "'s \<Rightarrow> int") (slot: "'s \<Rightarrow> int \<Rightarrow> cell_values")

lemma pipe_fields:
  assumes "p = Pipe ls ks n is z f g"
  shows "sends p = ls" "receives p = ks" "capacity p = n"
    "positions p = is" "blank p = z" "filled p = f" "slot p = g"
  using assms by simp_all

primrec counts_from :: "int \<Rightarrow> int list \<Rightarrow> int \<Rightarrow> bool"
  where
    "counts_from i [] n \<longleftrightarrow> i = n"
  | "counts_from i (j # js) n \<longleftrightarrow> i = j \<and> counts_from (j + 1) js n"

lemma counts_fromD:
  "counts_from i js n \<Longrightarrow> n = i + int (length js) \<and> (\<forall>k < length js. js ! k = i + int k)"
  by (induction js arbitrary: i) (fastforce simp: nth_Cons split: nat.split)+

definition numbered :: "'s pipe \<Rightarrow> bool"
  where "numbered p \<longleftrightarrow> 0 < capacity p \<and> counts_from 0 (positions p) (capacity p)"

definition contents :: "'s pipe \<Rightarrow> 's \<Rightarrow> int \<times> cell_values list"
  where "contents p s = (filled p s, map (slot p s) (positions p))"

datatype (plugins only:) pipe_use = Sending | Receiving | Apart

definition use_of :: "'s pipe \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> pipe_use"
  where "use_of p t l = (if occurs_in (t, l) (sends p) then Sending
    else if occurs_in (t, l) (receives p) then Receiving else Apart)"

text \<open>No other thread uses the pipe in this way.\<close>

primrec sole_user :: "pipe_use \<Rightarrow> 's pipe \<Rightarrow> thread \<Rightarrow> bool"
  where
    "sole_user Sending p t \<longleftrightarrow> list_all (\<lambda>x. fst x = t) (sends p)"
  | "sole_user Receiving p t \<longleftrightarrow> list_all (\<lambda>x. fst x = t) (receives p)"
  | "sole_user Apart p t \<longleftrightarrow> True"

lemma uses_differ:
  "sole_user (use_of p u k) p u \<Longrightarrow> t \<noteq> u \<Longrightarrow> use_of p t l = use_of p u k \<Longrightarrow> use_of p t l = Apart"
  by (auto simp: use_of_def occurs_in_iff list_all_iff split: if_splits)

text \<open>All that a step may see of a pipe: whether it can go ahead, and the message that it gets.\<close>

primrec port :: "pipe_use \<Rightarrow> 's pipe \<Rightarrow> 's \<Rightarrow> bool \<times> cell_values"
  where
    "port Sending p s = (filled p s < capacity p, [], [])"
  | "port Receiving p s = (0 < filled p s, slot p s 0)"
  | "port Apart p s = (True, [], [])"

text \<open>What it does to the contents. \<open>m\<close> is the message, if it sends.\<close>

fun served ::
    "pipe_use \<Rightarrow> 's pipe \<Rightarrow> cell_values \<Rightarrow> int \<times> cell_values list \<Rightarrow> int \<times> cell_values list"
  where
    "served Sending p m (n, xs) = (n + 1, if 0 \<le> n then xs[nat n := m] else xs)"
  | "served Receiving p m (n, xs) = (n - 1, tl xs @ [blank p])"
  | "served Apart p m c = c"

text \<open>The same, as the demands on a body that the kernel evaluates.\<close>

primrec serves :: "pipe_use \<Rightarrow> ('s \<Rightarrow> 'a) \<Rightarrow> 's pipe \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "serves Sending W p c \<longleftrightarrow> decides W c (\<lambda>s r. slot p r (filled p s)) \<and>
      everywhere (\<lambda>s. after_body c (\<lambda>r. filled p r = filled p s + 1 \<and>
        list_all (\<lambda>i. i = filled p s \<or> slot p r i = slot p s i) (positions p)) s)"
  | "serves Receiving W p c \<longleftrightarrow>
      everywhere (\<lambda>s. after_body c (\<lambda>r. filled p r = filled p s - 1 \<and>
        map (slot p r) (positions p) = map (slot p s) (tl (positions p)) @ [blank p]) s)"
  | "serves Apart W p c \<longleftrightarrow> True"

context
  fixes p :: "'s pipe"
  assumes numbered: "numbered p"
begin

lemma positions:
  "capacity p = int (length (positions p))" "positions p \<noteq> []"
  "k < length (positions p) \<Longrightarrow> positions p ! k = int k"
  using numbered counts_fromD[of 0 "positions p" "capacity p"] by (auto simp: numbered_def)

lemma first_slot: "slot p s 0 = snd (contents p s) ! 0"
  using positions(2) positions(3)[of 0] by (simp add: contents_def)

lemma port_alike: "contents p s = contents p r \<Longrightarrow> port x p s = port x p r"
  by (cases x) (simp_all add: first_slot, simp_all add: contents_def)

lemma sent:
  assumes "serves Sending W p c"
  shows "contents p (effect c s) =
    served Sending p (slot p (effect c s) (filled p s)) (contents p s)"
proof -
  from assms have more: "filled p (effect c s) = filled p s + 1"
    and others: "\<forall>i \<in> set (positions p). i = filled p s \<or> slot p (effect c s) i = slot p s i"
    by (simp_all add: everywhere_def after_body_def list_all_iff)
  have others_at: "int k = filled p s \<or> slot p (effect c s) (int k) = slot p s (int k)"
    if "k < length (positions p)" for k
    using others nth_mem[OF that] positions(3)[OF that] by simp
  have "map (slot p (effect c s)) (positions p) ! k =
      snd (served Sending p (slot p (effect c s) (filled p s)) (contents p s)) ! k"
    if "k < length (positions p)" for k
  proof (cases "filled p s = int k")
    case False
    with that others_at[OF that] show ?thesis by (auto simp: contents_def positions(3))
  qed (use that in \<open>simp add: contents_def positions(3)\<close>)
  with more show ?thesis by (simp add: contents_def list_eq_iff_nth_eq split: if_splits)
qed

lemma serves_served:
  assumes "serves x W p c" "x \<noteq> Apart" "W s = W r"
  obtains m where "contents p (effect c s) = served x p m (contents p s)"
    "contents p (effect c r) = served x p m (contents p r)"
proof (cases x)
  case Sending
  with assms(1) have "decides W c (\<lambda>s r. slot p r (filled p s))" by simp
  from decidesD[OF this assms(3)] sent[of W c s] sent[of W c r] assms(1) that show thesis
    unfolding Sending by metis
next
  case Receiving
  with assms(1) show thesis
    by (intro that) (simp_all add: everywhere_def after_body_def contents_def map_tl)
qed (use assms(2) in simp)

context
  fixes x y s
  assumes differ: "x = y \<Longrightarrow> x = Apart" and possible: "fst (port x p s)" "fst (port y p s)"
begin

lemma port_kept:
  assumes "contents p r = served y p m (contents p s)"
  shows "port x p r = port x p s"
proof (cases "y = Apart")
  case False
  from assms have "filled p r = fst (served y p m (contents p s))"
    and "slot p r 0 = snd (served y p m (contents p s)) ! 0"
    by (simp_all only: first_slot flip: assms) (simp add: contents_def)
  with False differ possible first_slot[of s] show ?thesis
    by (cases x; cases y) (simp_all add: contents_def)
qed (use assms in \<open>intro port_alike, simp\<close>)

lemma served_commute:
  "served x p m (served y p n (contents p s)) = served y p n (served x p m (contents p s))"
proof -
  have "tl (xs[nat i := v]) @ [z] = (tl xs @ [z])[nat (i - 1) := v]"
    if "0 < i" "i < int (length xs)" for xs :: "cell_values list" and i v z
  proof -
    from that have "nat i = Suc (nat (i - 1))" "nat (i - 1) < length (tl xs)" by simp_all
    then show ?thesis by (cases xs) (simp_all add: list_update_append)
  qed
  with differ possible positions(1) show ?thesis
    by (cases x; cases y) (simp_all add: contents_def)
qed

end

end

end
