section \<open>Any number of threads\<close>

theory Families
  imports Travels Counterexamples
begin

text \<open>A member is a thread: the number of its \<open>thread for\<close>, and its index. A plan's invariant speaks
  of the start state, of the place of each member, and of the state. The rule lets an arbitrary
  member move. A plan that is not ranked may demand something else of each move, by \<open>advances\<close>.\<close>

type_synonym member = "int \<times> int"
type_synonym places = "member \<Rightarrow> place"

record 's plan =
  members :: "member list"
  upheld :: "'s \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  pledged :: "'s \<Rightarrow> 's \<Rightarrow> bool"
  test_demand :: "'s set \<Rightarrow> 's \<Rightarrow> bool"
  blocked_at :: "member \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> bool"
  is_ranked :: bool
  rounds_left :: "member \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> int"
  may_move :: "member \<Rightarrow> places \<Rightarrow> bool"
  never_stuck :: bool
  advances :: "member \<Rightarrow> bool \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"

definition hops :: "'s plan \<Rightarrow> member \<Rightarrow> bool \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> bool"
  where "hops K u again l s m t \<longleftrightarrow> (\<forall>s0 g. upheld K s0 g s \<longrightarrow> may_move K u g \<longrightarrow> g u = l \<longrightarrow>
    upheld K s0 (g(u := m)) t \<and> pledged K s t \<and>
    (\<not> is_ranked K \<longrightarrow> advances K u again g s (g(u := m)) t) \<and>
    (is_ranked K \<longrightarrow>
      (\<forall>v \<in> set (members K). nat (rounds_left K v (g(u := m)) t) \<le> nat (rounds_left K v g s)) \<and>
      (again \<longrightarrow> nat (rounds_left K u (g(u := m)) t) < nat (rounds_left K u g s))))"

definition asks :: "'s plan \<Rightarrow> member \<Rightarrow> place \<Rightarrow> 's set \<Rightarrow> bool"
  where "asks K u l C \<longleftrightarrow> (\<forall>s0 g s. upheld K s0 g s \<longrightarrow> may_move K u g \<longrightarrow> g u = l \<longrightarrow> test_demand K C s)"

definition waits :: "'s plan \<Rightarrow> member \<Rightarrow> place \<Rightarrow> 's set \<Rightarrow> bool"
  where "waits K u l C \<longleftrightarrow> (\<forall>s. s \<notin> C \<longrightarrow> blocked_at K u l s)"

abbreviation roams :: "'s plan \<Rightarrow> member \<Rightarrow> 's com \<Rightarrow> place \<Rightarrow> place \<Rightarrow> bool"
  where "roams K u \<equiv> travels (hops K u) (asks K u) (waits K u)"

definition staffed :: "'s plan \<Rightarrow> place \<Rightarrow> place \<Rightarrow> 's com list \<Rightarrow> member list \<Rightarrow> bool"
  where "staffed K l m = list_all2 (\<lambda>p u. roams K u p l m)"

lemma staffed_family:
  "(\<And>i. lo \<le> i \<Longrightarrow> i \<le> hi \<Longrightarrow> roams K (f, i) (b i) l m) \<Longrightarrow>
    staffed K l m (map b [lo..hi]) (map (Pair f) [lo..hi])"
  by (simp add: staffed_def list_all2_map1 list_all2_map2 list_all2_same)

lemma staffed_single: "roams K u p l m \<Longrightarrow> staffed K l m [p] [u]"
  by (simp add: staffed_def)

lemma staffed_append:
  "staffed K l m ps us \<Longrightarrow> staffed K l m qs vs \<Longrightarrow> staffed K l m (ps @ qs) (us @ vs)"
  by (simp add: staffed_def list_all2_appendI)

text \<open>The threads of what remains of a parallel composition, or of a sequential program.\<close>

definition made_of :: "'s com \<Rightarrow> 's com list \<Rightarrow> bool"
  where "made_of q ps \<longleftrightarrow> q = Par ps \<or> ps = [q] \<or> q = Skip \<and> (\<forall>p \<in> set ps. p = Skip)"

lemma made_of_Par: "made_of (Par ps) ps" and made_of_self: "made_of p [p]"
  by (simp_all add: made_of_def)

lemma made_of_step:
  assumes "made_of q ps" "step \<rho> (q, s) (r, t)"
  obtains "t = s" "made_of r ps" "weight r < weight q"
    | n p where "n < length ps" "step \<rho> (ps ! n, s) (p, t)" "made_of r (ps[n := p])"
      "weight p < weight (ps ! n) \<Longrightarrow> weight r < weight q"
proof -
  from assms consider "q = Par ps" | "ps = [q]" by (auto simp: made_of_def)
  then show thesis
  proof cases
    case 1
    from assms(2)[unfolded 1] show thesis
    proof (cases rule: step_ParE)
      case join
      with 1 show thesis by (intro that(1)) (simp_all add: made_of_def)
    next
      case (component n p)
      moreover have "weight (ps ! n) \<le> sum_list (map weight ps)"
        using component(1) by (simp add: member_le_sum_list)
      ultimately show thesis
        using 1 by (intro that(2)[of n p]) (simp_all add: made_of_def map_update sum_list_update)
    qed
  next
    case 2
    with assms(2) show thesis by (intro that(2)[of 0 r]) (simp_all add: made_of_def)
  qed
qed

subsection \<open>The members of one parallel composition\<close>

definition all_rounds :: "'s plan \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> nat"
  where "all_rounds K g s = (\<Sum>u \<in> set (members K). nat (rounds_left K u g s))"

text \<open>What remains of the term \<open>q\<close> takes each of the members \<open>us\<close> from its place to \<open>finish\<close>.\<close>

definition busy :: "'s plan \<Rightarrow> place \<Rightarrow> member list \<Rightarrow> 's com \<Rightarrow> places \<Rightarrow> bool"
  where "busy K finish us q g \<longleftrightarrow>
    (\<exists>qs. made_of q qs \<and> list_all2 (\<lambda>r u. roams K u r (g u) finish) qs us)"

text \<open>The invariant holds, and all other members are where they are in \<open>base\<close>.\<close>

definition upheld_among :: "'s plan \<Rightarrow> member list \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "upheld_among K us base s0 g s \<longleftrightarrow> upheld K s0 g s \<and> (\<forall>v. v \<notin> set us \<longrightarrow> g v = base v)"

lemma member_code:
  assumes "list_all2 \<Phi> qs us" "u \<in> set us"
  obtains r where "r \<in> set qs" "\<Phi> r u"
  using assms by (metis in_set_conv_nth list_all2_conv_all_nth)

lemma code_member:
  assumes "list_all2 \<Phi> qs us" "r \<in> set qs"
  obtains u where "u \<in> set us" "\<Phi> r u"
  using assms by (metis in_set_conv_nth list_all2_conv_all_nth)

locale stage =
  fixes K :: "'s plan" and us :: "member list" and base :: places
  assumes distinct: "distinct us" and part: "set us \<subseteq> set (members K)"
    and turn: "\<And>u g. u \<in> set us \<Longrightarrow> \<forall>v. v \<notin> set us \<longrightarrow> g v = base v \<Longrightarrow> may_move K u g"
begin

abbreviation holds :: "'s \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "holds \<equiv> upheld_among K us base"

lemma may_move: "holds s0 g s \<Longrightarrow> u \<in> set us \<Longrightarrow> may_move K u g"
  by (rule turn) (simp_all add: upheld_among_def)

lemma upheld: "holds s0 g s \<Longrightarrow> upheld K s0 g s"
  by (simp add: upheld_among_def)

lemma hop:
  assumes "hops K u again (g u) s m t" "holds s0 g s" "u \<in> set us"
  shows "holds s0 (g(u := m)) t" "pledged K s t"
    and "is_ranked K \<Longrightarrow> all_rounds K (g(u := m)) t \<le> all_rounds K g s"
    and "is_ranked K \<Longrightarrow> again \<Longrightarrow> all_rounds K (g(u := m)) t < all_rounds K g s"
proof -
  note facts = assms(1)[unfolded hops_def, rule_format, OF upheld[OF assms(2)] may_move[OF assms(2,3)] refl]
  then have "upheld K s0 (g(u := m)) t" by blast
  moreover from assms(2,3) have "\<forall>v. v \<notin> set us \<longrightarrow> (g(u := m)) v = base v"
    by (auto simp: upheld_among_def)
  ultimately show "holds s0 (g(u := m)) t" unfolding upheld_among_def by (rule conjI)
  from facts show "pledged K s t" by blast
  show "all_rounds K (g(u := m)) t \<le> all_rounds K g s" if "is_ranked K"
    unfolding all_rounds_def using facts that by (intro sum_mono) blast
  from assms(3) part have "u \<in> set (members K)" by blast
  then show "all_rounds K (g(u := m)) t < all_rounds K g s" if "is_ranked K" again
    unfolding all_rounds_def using facts that by (intro sum_strict_mono_ex1) blast+
qed

lemma step_aside:
  assumes "asides (hops K u) (g u) k" "holds s0 g s" "u \<in> set us"
  shows "holds s0 (g(u := k)) s \<and> (is_ranked K \<longrightarrow> all_rounds K (g(u := k)) s \<le> all_rounds K g s)"
  using assms(1)
proof induction
  case base
  with assms(2) show ?case by simp
next
  case (step k n)
  then have "hops K u False ((g(u := k)) u) s n s" by simp
  from hop(1,3)[where g = "g(u := k)", OF this conjunct1[OF step.IH] assms(3), unfolded fun_upd_upd]
    step.IH show ?case by (blast intro: le_trans)
qed

lemma busy_step:
  assumes "busy K finish us q g" "holds s0 g s" "step \<rho> (q, s) (r, t)"
  obtains h where "busy K finish us r h" "holds s0 h t" "t = s \<or> pledged K s t"
    "is_ranked K \<Longrightarrow> all_rounds K h t < all_rounds K g s \<or>
      all_rounds K h t = all_rounds K g s \<and> weight r < weight q"
proof -
  from assms(1) obtain qs where qs: "made_of q qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs us" by (auto simp: busy_def)
  from qs assms(3) show thesis
  proof (rule made_of_step)
    assume "t = s" "made_of r qs" "weight r < weight q"
    with all assms(2) show thesis by (intro that[of g]) (auto simp: busy_def)
  next
    fix n q' assume n: "n < length qs" and step: "step \<rho> (qs ! n, s) (q', t)"
      and r: "made_of r (qs[n := q'])" and lighter: "weight q' < weight (qs ! n) \<Longrightarrow> weight r < weight q"
    define u where "u = us ! n"
    from all n have u: "u \<in> set us" "roams K u (qs ! n) (g u) finish"
      by (auto simp: u_def list_all2_conv_all_nth)
    from travels_step[OF u(2) step] obtain k m again where k: "asides (hops K u) (g u) k"
      and rest: "roams K u q' m finish" and again: "again \<or> weight q' < weight (qs ! n)"
      and move: "hops K u again k s m t \<or> \<not> again \<and> m = k \<and> t = s" by blast
    from all n rest distinct have "list_all2 (\<lambda>r v. roams K v r ((g(u := m)) v) finish) (qs[n := q']) us"
      by (auto simp: u_def list_all2_conv_all_nth nth_list_update nth_eq_iff_index_eq)
    with r have busy: "busy K finish us r (g(u := m))" unfolding busy_def by blast
    note aside = step_aside[where g = g, OF k assms(2) u(1)]
    from move show thesis
    proof
      assume "hops K u again k s m t"
      then have "hops K u again ((g(u := k)) u) s m t" by simp
      note moved = hop[where g = "g(u := k)", OF this conjunct1[OF aside] u(1), unfolded fun_upd_upd]
      show thesis
        by (rule that[OF busy moved(1)]) (use moved(2-4) aside again lighter in fastforce)+
    next
      assume "\<not> again \<and> m = k \<and> t = s"
      then show thesis by (intro that[OF busy]) (use aside again lighter in auto)
    qed
  qed
qed

text \<open>All members step aside, each to a place with a property of its own.\<close>

lemma all_aside:
  assumes "holds s0 g s" "\<And>u. u \<in> set us \<Longrightarrow> \<exists>k. asides (hops K u) (g u) k \<and> \<Phi> u k"
  obtains h where "holds s0 h s" "\<forall>u \<in> set us. \<Phi> u (h u)"
    "is_ranked K \<longrightarrow> all_rounds K h s \<le> all_rounds K g s"
proof -
  let ?calm = "\<lambda>h. holds s0 h s \<and> (is_ranked K \<longrightarrow> all_rounds K h s \<le> all_rounds K g s)"
  have "\<exists>h. ?calm h \<and> (\<forall>u \<in> U. \<Phi> u (h u)) \<and> (\<forall>u. u \<notin> U \<longrightarrow> h u = g u)"
    if "finite U" "U \<subseteq> set us" for U
    using that
  proof induction
    case empty
    with assms(1) show ?case by auto
  next
    case (insert u U)
    then have u: "u \<in> set us" and "U \<subseteq> set us" by simp_all
    with insert(3) obtain h
      where h: "?calm h" "\<forall>u \<in> U. \<Phi> u (h u)" "\<forall>u. u \<notin> U \<longrightarrow> h u = g u" by blast
    with insert(2) have "h u = g u" by blast
    with assms(2)[OF u] obtain k where k: "asides (hops K u) (h u) k" "\<Phi> u k" by auto
    from step_aside[where g = h, OF k(1) conjunct1[OF h(1)] u] h(1) have "?calm (h(u := k))"
      by (blast intro: le_trans)
    then show ?case
      by (rule exI[of _ "h(u := k)", OF conjI]) (use h(2,3) k(2) in auto)
  qed
  from this[OF finite_set order_refl] that show thesis by blast
qed

lemma all_finish:
  assumes "busy K finish us Skip g" "holds s0 g s"
  obtains h where "holds s0 h s" "\<forall>u \<in> set us. h u = finish"
    "is_ranked K \<longrightarrow> all_rounds K h s \<le> all_rounds K g s"
proof -
  from assms(1) obtain qs where "made_of Skip qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs us" unfolding busy_def by blast
  then have skip: "r = Skip" if "r \<in> set qs" for r using that by (auto simp: made_of_def)
  have "\<exists>k. asides (hops K u) (g u) k \<and> k = finish" if "u \<in> set us" for u
    using all that by (rule member_code) (simp add: travels_Skip[OF _ skip])
  from all_aside[where \<Phi> = "\<lambda>_ k. k = finish", OF assms(2) this] that show thesis by blast
qed

lemma busy_test:
  assumes "busy K finish us q g" "holds s0 g s" "redex_at q x v"
  shows "test_of v = UNIV \<or> test_demand K (test_of v) s"
proof -
  from assms(1) obtain qs where qs: "made_of q qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs us" by (auto simp: busy_def)
  have inside: ?thesis if "r \<in> set qs" "redex_at r y v" for r y
  proof -
    from all that(1) obtain u where u: "u \<in> set us" "roams K u r (g u) finish" by (rule code_member)
    from travels_test[OF u(2) that(2)] show ?thesis
    proof (elim disjE exE conjE)
      fix k assume k: "asides (hops K u) (g u) k" and asks: "asks K u k (test_of v)"
      note there = conjunct1[OF step_aside[where g = g, OF k assms(2) u(1)]]
      from asks[unfolded asks_def, rule_format, OF upheld[OF there] may_move[OF there u(1)]]
      show ?thesis by simp
    qed simp
  qed
  from qs assms(3) consider "q = Par qs" | "qs = [q]" by (auto simp: made_of_def)
  then show ?thesis
  proof cases
    case 1
    from assms(3) show ?thesis
    proof (cases rule: redex_atE)
      case (par ps i y)
      with 1 show ?thesis by (intro inside[of "ps ! i" y]) simp_all
    qed (simp_all add: 1)
  next
    case 2
    with assms(3) show ?thesis by (intro inside[of q x]) simp_all
  qed
qed

lemma busy_stuck:
  assumes "busy K finish us q g" "holds s0 g s" and stuck: "\<not> available \<rho> q s"
    and free: "\<And>h. holds s0 h s \<Longrightarrow> \<forall>u \<in> set us. h u = finish \<or> blocked_at K u (h u) s \<Longrightarrow>
      \<forall>u \<in> set us. \<not> blocked_at K u (h u) s"
  shows "q = Skip"
proof -
  from assms(1) obtain qs where qs: "made_of q qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs us" by (auto simp: busy_def)
  from qs stuck have each: "\<not> available \<rho> r s" if "r \<in> set qs" for r
    using that unfolding made_of_def available_def
    by (elim disjE) (fastforce simp: in_set_conv_nth intro: step_par)+
  let ?blocks = "\<lambda>u. \<exists>k. asides (hops K u) (g u) k \<and> blocked_at K u k s"
  have blocks: "?blocks u" if "r \<in> set qs" "r \<noteq> Skip" "roams K u r (g u) finish" for r u
    using travels_stuck[OF that(3) each[OF that(1)]] that(2) by (auto simp: waits_def)
  let ?\<Phi> = "\<lambda>u k. if ?blocks u then blocked_at K u k s else k = finish"
  have "\<exists>k. asides (hops K u) (g u) k \<and> ?\<Phi> u k" if "u \<in> set us" for u
  proof -
    from all that obtain r where "r \<in> set qs" "roams K u r (g u) finish" by (rule member_code)
    with blocks[of r u] travels_Skip[OF this(2)] show ?thesis by (cases "?blocks u") auto
  qed
  with assms(2) obtain h where h: "holds s0 h s" "\<forall>u \<in> set us. ?\<Phi> u (h u)"
    and "is_ranked K \<longrightarrow> all_rounds K h s \<le> all_rounds K g s" by (rule all_aside)
  have unblocked: "\<forall>u \<in> set us. \<not> blocked_at K u (h u) s"
    by (rule free[OF h(1)], rule ballI, drule bspec[OF h(2)]) (simp split: if_splits)
  have "r = Skip" if r: "r \<in> set qs" for r
  proof (rule ccontr)
    assume "r \<noteq> Skip"
    from all r obtain u where u: "u \<in> set us" "roams K u r (g u) finish" by (rule code_member)
    from bspec[OF h(2) u(1)] bspec[OF unblocked u(1)] show False
      unfolding if_P[OF blocks[OF r \<open>r \<noteq> Skip\<close> u(2)]] by contradiction
  qed
  with qs stuck show "q = Skip" by (auto simp: made_of_def available_def intro: step_par_skip)
qed

end

end
