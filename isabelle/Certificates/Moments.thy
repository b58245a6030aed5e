section \<open>\<open>linearizable\<close> for any number of threads\<close>

theory Moments
  imports Settling Explanations
begin

text \<open>Each call takes effect at a step of its own thread, and the object's state is the part \<open>shared\<close>
  of the program's. So one explanation is enough, and it can be read off the places and the state. A
  thread's \<open>standing\<close> is 0 between its calls. It is the number of the operation with the arguments
  until the call has taken effect, and then the negated number with the result.\<close>

type_synonym call_standing = "int \<times> int list"

fun status_of :: "call_standing \<Rightarrow> (int \<times> int list, int list) status option"
  where "status_of (k, vs) = (if k = 0 then None else Some (if k < 0 then Served vs else Waiting (k, vs)))"

definition performs :: "('s, 'c, 'r) sequential_spec \<Rightarrow> ('s \<Rightarrow> 'o) \<Rightarrow> 'c \<Rightarrow> 's \<Rightarrow> 'r \<Rightarrow> 's \<Rightarrow> bool"
  where "performs S shared c s r t \<longleftrightarrow> (\<forall>a. shared a = shared s \<longrightarrow> (\<exists>b. S a c r b \<and> shared b = shared t))"

lemma performsI:
  assumes "body c = q" "straight q"
    and "\<And>a b. shared a = shared s \<Longrightarrow> b = effect q (choosing cs a) \<Longrightarrow>
      \<not> fault b \<and> result_in b = r \<and> shared b = shared t"
  shows "performs (in_one_step \<rho> fault choosing body result_in) shared c s r t"
  unfolding performs_def in_one_step_def assms(1) steps_straight_iff[OF assms(2)]
  using assms(3)[OF _ refl] by metis

text \<open>A step of the thread with the number \<open>n\<close> is quiet, or a moment of effect, a call or a return.\<close>

fun keeps_order :: "('s \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> int \<times> call_standing) \<Rightarrow> ('s \<Rightarrow> 'o) \<Rightarrow>
    ('s, call_standing, int list) sequential_spec \<Rightarrow> int \<Rightarrow> call_standing \<Rightarrow> 's \<Rightarrow> call_standing \<Rightarrow> 's \<Rightarrow> bool"
  where "keeps_order tick noted shared S n (k, vs) s (l, ws) t \<longleftrightarrow>
    tick t = tick s \<and> shared t = shared s \<and> l = k \<and> ws = vs \<or>
    tick t = tick s \<and> 0 < k \<and> l < 0 \<and> performs S shared (k, vs) s ws t \<or>
    tick t \<noteq> tick s \<and> shared t = shared s \<and> k = 0 \<and> 0 < l \<and> noted t = (n, l, ws) \<or>
    tick t \<noteq> tick s \<and> shared t = shared s \<and> k < 0 \<and> l = 0 \<and> noted t = (n, k, vs)"

lemma keeps_order_explanation:
  assumes "keeps_order tick noted shared S n x s y t"
    and known: "explanation S a0 H a T" "shared a = shared s" "T n = status_of x"
  obtains b where "shared b = shared t"
    "explanation S a0 (H @ (if tick t = tick s then [] else [noted_event (noted t)])) b (T(n := status_of y))"
proof -
  obtain k vs l ws where xy: "x = (k, vs)" "y = (l, ws)" by (cases x; cases y)
  from assms(1)[unfolded xy keeps_order.simps] show thesis
  proof (elim disjE conjE, goal_cases)
    case 1
    with known(3) xy have "T(n := status_of y) = T" by (intro fun_upd_idem) (simp only:)
    with 1(1,2) known(1,2) show thesis by (intro that[of a]) simp_all
  next
    case 2
    with known(2) obtain b where b: "S a (k, vs) ws b" "shared b = shared t" unfolding performs_def by blast
    from 2(2) known(3) xy have "T n = Some (Waiting (k, vs))" by simp
    from explain_effect[OF known(1) this b(1)] b(2) 2(1,3) xy show thesis by (intro that[of b]) simp_all
  next
    case 3
    with known(3) xy have "T n = None" by simp
    from explain_call[OF known(1) this, of "(l, ws)"] 3 known(2) xy show thesis
      by (intro that[of a]) simp_all
  next
    case 4
    with known(3) xy have "T n = Some (Served vs)" by simp
    from explain_return[OF known(1) this] 4 known(2) xy show thesis by (intro that[of a]) simp_all
  qed
qed

locale fixed_moments = family_invariant \<rho> R P p start finish K
  for \<rho> :: "'s code" and R P p start finish K +
  fixes tick noted and shared :: "'s \<Rightarrow> 'o" and S and who :: "member \<Rightarrow> int"
    and standing :: "member \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> call_standing"
  assumes parallel: "\<exists>ps. p = Par ps" and unranked: "\<not> is_ranked K" and idle: "R = Id"
    and apart: "inj_on who (set (members K))"
    and at_first: "\<And>u s. fst (standing u (\<lambda>_. start) s) = 0"
    and own: "\<And>u again g s h t. u \<in> set (members K) \<Longrightarrow> advances K u again g s h t \<Longrightarrow>
      keeps_order tick noted shared S (who u) (standing u g s) s (standing u h t) t"
    and others: "\<And>u again g s h t. u \<in> set (members K) \<Longrightarrow> advances K u again g s h t \<Longrightarrow>
      \<forall>v \<in> set (members K). v \<noteq> u \<longrightarrow> standing v h t = standing v g s"
begin

abbreviation crewed :: "'s com list \<Rightarrow> places \<Rightarrow> bool"
  where "crewed qs g \<equiv> list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K)"

abbreviation event :: "'s \<Rightarrow> 's \<Rightarrow> (call_standing, int list) event list"
  where "event s t \<equiv> if tick t = tick s then [] else [noted_event (noted t)]"

definition explained :: "'s \<Rightarrow> (call_standing, int list) event list \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "explained s0 H g s \<longleftrightarrow> upheld K s0 g s \<and> (\<exists>a T. explanation S s0 H a T \<and> shared a = shared s \<and>
    (\<forall>u \<in> set (members K). T (who u) = status_of (standing u g s)))"

lemma one_stage: "in_order K finish [] (members K)" "Families.busy K finish (members K) p (\<lambda>_. start)"
proof -
  from staged parallel
  have "in_order K finish [] (members K) \<and> Families.busy K finish (members K) p (\<lambda>_. start)"
    by (cases rule: staged.cases) (auto intro: busy_at_start)
  then show "in_order K finish [] (members K)" "Families.busy K finish (members K) p (\<lambda>_. start)" by simp_all
qed

lemma hop_explained:
  assumes "hops K u again (g u) s m t" and u: "u \<in> set (members K)" and "explained s0 H g s"
  shows "explained s0 (H @ event s t) (g(u := m)) t"
proof -
  let ?h = "g(u := m)"
  from assms(3) obtain a T where inv: "upheld K s0 g s"
    and known: "explanation S s0 H a T" "shared a = shared s"
    and T: "\<forall>v \<in> set (members K). T (who v) = status_of (standing v g s)"
    unfolding explained_def by blast
  from one_stage(1) u have "may_move K u g" by (simp add: in_order_def)
  with assms(1) inv unranked have after: "upheld K s0 ?h t" "advances K u again g s ?h t"
    unfolding hops_def by blast+
  let ?T = "T(who u := status_of (standing u ?h t))"
  from own[OF u after(2)] known bspec[OF T u] obtain b
    where "shared b = shared t" "explanation S s0 (H @ event s t) b ?T" by (rule keeps_order_explanation)
  moreover have "?T (who v) = status_of (standing v ?h t)" if "v \<in> set (members K)" for v
    using that inj_on_eq_iff[OF apart that u] T others[OF u after(2)] by (cases "v = u") simp_all
  ultimately show ?thesis using after(1) unfolding explained_def by blast
qed

lemma aside_explained:
  assumes "asides (hops K u) (g u) k" "u \<in> set (members K)" "explained s0 H g s"
  shows "explained s0 H (g(u := k)) s"
  using assms(1)
proof induction
  case (step k n)
  then have "hops K u False ((g(u := k)) u) s n s" by simp
  from hop_explained[where g = "g(u := k)", OF this assms(2) step.IH] show ?case
    by (simp only: fun_upd_upd simp_thms if_True append_Nil2)
qed (simp add: assms(3))

lemma step_explained:
  assumes "made_of q qs" "crewed qs g" "explained s0 H g s" "step \<rho> (q, s) (r, t)"
  shows "\<exists>rs h. made_of r rs \<and> crewed rs h \<and> explained s0 (H @ event s t) h t"
  using assms(1,4)
proof (rule made_of_step)
  assume "t = s" "made_of r qs"
  with assms(2,3) show ?thesis by auto
next
  fix n q' assume n: "n < length qs" and step: "step \<rho> (qs ! n, s) (q', t)" and r: "made_of r (qs[n := q'])"
  define u where "u = members K ! n"
  from assms(2) n have u: "u \<in> set (members K)" "roams K u (qs ! n) (g u) finish"
    by (auto simp: u_def list_all2_conv_all_nth)
  from travels_step[OF u(2) step] obtain k m again where k: "asides (hops K u) (g u) k"
    and rest: "roams K u q' m finish" and move: "hops K u again k s m t \<or> m = k \<and> t = s" by blast
  from assms(2) n rest distinct have "crewed (qs[n := q']) (g(u := m))"
    by (auto simp: u_def list_all2_conv_all_nth nth_list_update nth_eq_iff_index_eq)
  moreover note aside = aside_explained[where g = g, OF k u(1) assms(3)]
  from move have "explained s0 (H @ event s t) (g(u := m)) t"
  proof
    assume "hops K u again k s m t"
    then have "hops K u again ((g(u := k)) u) s m t" by simp
    from hop_explained[where g = "g(u := k)", OF this u(1) aside] show ?thesis by (simp only: fun_upd_upd)
  qed (use aside in simp)
  ultimately show ?thesis using r by blast
qed

theorem linearizable_rule: "linearizable \<rho> R P p tick (\<lambda>s. noted_event (noted s)) S"
  unfolding linearizable_def
proof (intro allI impI)
  fix ss q assume "goes_through (any_step \<rho> R) P p ss q"
  then have "\<exists>qs g. made_of q qs \<and> crewed qs g \<and>
    explained (last ss) (history_of tick (\<lambda>s. noted_event (noted s)) ss) g (hd ss)"
  proof induction
    case (goes_start s)
    have "status_of (standing u (\<lambda>_. start) s) = None" for u
      using at_first[of u s] by (cases "standing u (\<lambda>_. start) s") simp
    with at_start[OF goes_start] have "explained s [] (\<lambda>_. start) s"
      unfolding explained_def by (intro conjI exI[of _ s] exI[of _ Map.empty] explain_start) simp_all
    with one_stage(2) show ?case unfolding Families.busy_def
      by (elim exE conjE, intro exI conjI) (assumption, assumption, simp)
  next
    case (goes_on s ss q r t)
    then obtain qs g where known: "made_of q qs" "crewed qs g"
      "explained (last (s # ss)) (history_of tick (\<lambda>s. noted_event (noted s)) (s # ss)) g s" by auto
    have later: "last (t # s # ss) = last (s # ss)" by simp
    from goes_on(2) idle have "step \<rho> (q, s) (r, t) \<or> r = q \<and> t = s" by (auto simp: any_step_def)
    then show ?case unfolding later history_of.simps(1) list.sel(1)
    proof
      assume "r = q \<and> t = s"
      with known show "\<exists>qs g. made_of r qs \<and> crewed qs g \<and> explained (last (s # ss))
        (history_of tick (\<lambda>s. noted_event (noted s)) (s # ss) @ event s t) g t"
        by (intro exI[of _ qs] exI[of _ g]) (simp del: last.simps)
    qed (rule step_explained[OF known])
  qed
  then show "has_linearization S (last ss) (history_of tick (\<lambda>s. noted_event (noted s)) ss)"
    unfolding explained_def has_linearization_def by (blast dest: explanation_witness)
qed

end

end
